package io.anyorder.receiver.internal.output;

import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.fec.internal.kernel.KernelChooser;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.runtime.Counters;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;

/** A target that may block, so it is written to in order, behind queues, by a thread of its own. */
public interface StoreTarget extends Target {
  /** Five long blocks. Allocated mid-transfer, they would be copied in long collection pauses. */
  long RESERVED_BYTES = 32 << 20;

  /** A quarter of a second at 1 Gbit/s. */
  long MAX_READ_AHEAD_BYTES = 32 << 20;

  /** The counters are for the store's thread. */
  Store openStore(ReceiveStatus status, Counters counters) throws IOException;

  /** Nothing is read ahead under a cap so small that long blocks need all of it. */
  @Override
  default MemoryPlan planMemory(long cap) {
    long readAhead = Math.max(0, Math.min(MAX_READ_AHEAD_BYTES, (cap - RESERVED_BYTES) / 4));
    return new MemoryPlan(readAhead, cap / 4, RESERVED_BYTES);
  }

  @Override
  default Delivery delivery() {
    return Delivery.ORDERED;
  }

  @Override
  default Output open(
      MemoryPlan memory,
      EventLoopGroup loop,
      ReceiveStatus status,
      Counters counters,
      Notices notices)
      throws IOException {
    KernelChooser.chooseEarly();
    return new WriterThread(openStore(status, counters.fork()), status, memory.outputQueue());
  }

  @Override
  default Output openScratch(InetSocketAddress sink, EventLoopGroup loop, ReceiveStatus status) {
    return new WriterThread(
        new StandardOutput(OutputStream.nullOutputStream(), status), status, 4 << 20);
  }

  @Override
  default long deliveredBytes(Counters counters, ReceiveStatus status) {
    return status.get(OutputCounter.BYTES_DELIVERED);
  }
}
