package io.anyorder.sender.internal;

import io.netty.buffer.ByteBuf;

/** Takes the paths in strict turns, so that each has an equal share of every block. */
final class RoundRobin implements PathSelector {
  private final int paths;
  private int latest = -1;

  RoundRobin(int paths) {
    this.paths = paths;
  }

  @Override
  public int next(ByteBuf packets, int at) {
    latest = (latest + 1) % paths;
    return latest;
  }
}
