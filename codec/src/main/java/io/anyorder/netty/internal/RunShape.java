package io.anyorder.netty.internal;

/**
 * Measures a {@link PacketRun} as it grows: packets of one size, of which the last may be shorter.
 */
public final class RunShape {
  private final int maxPackets;
  private int packets;
  private int packetSize;
  private int bytes;

  public RunShape(int maxPackets) {
    this.maxPackets = maxPackets;
  }

  /** Adds a packet unless it must begin a new run, and returns whether it did. */
  public boolean tryAdd(int length) {
    if (packets == 0) {
      packetSize = length;
    } else if (isFull()
        || length == 0
        || length > packetSize
        || bytes + length > PacketRun.MAX_BYTES) {
      return false;
    }
    packets++;
    bytes += length;
    return true;
  }

  public boolean isFull() {
    return packets == maxPackets || bytes < packets * packetSize;
  }

  public int packets() {
    return packets;
  }

  public int packetSize() {
    return packetSize;
  }

  public int bytes() {
    return bytes;
  }

  public void clear() {
    packets = 0;
    bytes = 0;
  }
}
