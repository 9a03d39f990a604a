package io.anyorder.protocol.internal.protection;

import java.net.InetSocketAddress;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/**
 * Distinguishes a sender with wrong settings from a link that damages packets. Damage hits
 * scattered packets, but wrong settings make every packet of a flow fail.
 */
public final class MismatchDetector {
  /** At 10% damage, four packets in a row fail less than once in 10,000 times. */
  private static final int FAILURES_TO_REPORT = 4;

  private final BiConsumer<InetSocketAddress, Mismatch> listener;
  private long failingFlow;
  private int failuresInARow;
  private long lastAcceptedFlow;

  public MismatchDetector(BiConsumer<InetSocketAddress, Mismatch> listener) {
    this.listener = listener;
  }

  public void accepted(long flow) {
    lastAcceptedFlow = flow;
    failuresInARow = flow == failingFlow ? 0 : failuresInARow;
  }

  public void refused(long flow, Supplier<Mismatch> mismatch, InetSocketAddress source) {
    if (flow == lastAcceptedFlow) {
      return;
    }
    failuresInARow = flow == failingFlow ? Math.min(failuresInARow + 1, FAILURES_TO_REPORT + 1) : 1;
    failingFlow = flow;
    if (failuresInARow == FAILURES_TO_REPORT) {
      listener.accept(source, mismatch.get());
    }
  }
}
