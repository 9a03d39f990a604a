package io.anyorder.protocol.internal;

import java.util.function.LongConsumer;

/**
 * Bounds the decoding that one receiver has with its workers, and so the packets that those pin.
 * Searches for wrong packets get a slot of their own: however many damaged blocks come, a plain
 * repair waits behind at most one of them.
 */
final class DecodingSlots {
  private static final int MAX_REPAIRS = 4;
  private static final int MAX_SEARCHES = 1;

  private final Workers workers;
  private int repairs;
  private int searches;

  DecodingSlots(Workers workers) {
    this.workers = workers;
  }

  boolean hasRoom(boolean search) {
    return search ? searches < MAX_SEARCHES : repairs < MAX_REPAIRS;
  }

  void submit(boolean search, Runnable work, LongConsumer done) {
    occupy(search, 1);
    workers.submit(
        work,
        now -> {
          occupy(search, -1);
          done.accept(now);
        });
  }

  private void occupy(boolean search, int change) {
    searches += search ? change : 0;
    repairs += search ? 0 : change;
  }
}
