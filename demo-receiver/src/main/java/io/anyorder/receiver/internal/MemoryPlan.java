package io.anyorder.receiver.internal;

/**
 * The uses of the memory cap, in bytes. The codec gets what the first three leave.
 *
 * @param backlog what the outputs themselves may hold
 * @param reserve what the codec allocates of its share at the start
 */
record MemoryPlan(long readAhead, long outputQueue, long backlog, long reserve) {
  /** Five long blocks. Allocated mid-transfer, they would be copied in long collection pauses. */
  private static final long RESERVED_BYTES = 32 << 20;

  /** A longer stall of the output backs up into the datagrams, which wait for the decoder too. */
  private static final long MAX_OUTPUT_QUEUE_BYTES = 32 << 20;

  static MemoryPlan of(ReceiveOptions options) {
    long cap = options.memory();
    OutputSettings unnamed = options.outputs().get("");
    if (options.hasNamedChannels()) {
      // A quarter is for the outputs' queues, and half stays the codec's.
      return new MemoryPlan(cap / 8, cap / 4, cap / 8, 0);
    } else if (unnamed instanceof OutputSettings.Datagrams) {
      // Nothing waits in a queue.
      return new MemoryPlan(0, 0, 0, 0);
    } else if (unnamed instanceof OutputSettings.Connections) {
      // The codec keeps its usual share. The queues are short, since this store never blocks.
      return new MemoryPlan(cap / 16, cap / 32, cap / 8 * 3, RESERVED_BYTES);
    }
    // Nothing is read ahead under a cap so small that long blocks need all of it.
    long outputQueue = Math.min(cap / 4, MAX_OUTPUT_QUEUE_BYTES);
    long readAhead = Math.max(0, (cap - RESERVED_BYTES) / 4) + cap / 4 - outputQueue;
    return new MemoryPlan(readAhead, outputQueue, 0, RESERVED_BYTES);
  }
}
