package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.runtime.Counters;
import java.io.IOException;

/** A target that may block, so it is written to in order, behind queues, by a thread of its own. */
public interface StoreTarget extends Target {
  /** Five long blocks. Allocated mid-transfer, they would be copied in long collection pauses. */
  long RESERVED_BYTES = 32 << 20;

  /** A longer stall of the output backs up into the datagrams, which wait for the decoder too. */
  long MAX_OUTPUT_QUEUE_BYTES = 32 << 20;

  /** The counters are for the store's thread. */
  Store openStore(long backlog, ReceiveStatus status, Counters counters) throws IOException;

  /** Nothing is read ahead under a cap so small that long blocks need all of it. */
  @Override
  default MemoryPlan planMemory(long cap) {
    long outputQueue = Math.min(cap / 4, MAX_OUTPUT_QUEUE_BYTES);
    long readAhead = Math.max(0, (cap - RESERVED_BYTES) / 4) + cap / 4 - outputQueue;
    return new MemoryPlan(readAhead, outputQueue, 0, RESERVED_BYTES);
  }

  @Override
  default Delivery delivery(boolean hasKey) {
    return Delivery.ORDERED;
  }

  @Override
  default Output open(Resources resources) throws IOException {
    Store store = openStore(resources.backlog(), resources.status(), resources.counters().fork());
    return new WriterThread(store, resources.status(), resources.queues());
  }
}
