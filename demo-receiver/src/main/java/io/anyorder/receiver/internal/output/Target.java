package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.runtime.Counters;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;

/** A kind of place that a receive daemon delivers to, and what it needs of the daemon. */
public interface Target {
  /**
   * The uses of the memory cap, in bytes. The codec gets what the first three leave.
   *
   * @param backlog what the output itself may hold
   * @param reserve what the codec allocates of its share at the start
   */
  public record MemoryPlan(long readAhead, long outputQueue, long backlog, long reserve) {}

  /**
   * What a daemon gives to one channel's target.
   *
   * @param backlog the bytes that the output itself may hold
   */
  public record Resources(
      QueueMemory queues,
      long backlog,
      EventLoopGroup loop,
      ReceiveStatus status,
      Counters counters) {}

  MemoryPlan planMemory(long cap);

  Delivery delivery(boolean hasKey);

  Output open(Resources resources) throws IOException;
}
