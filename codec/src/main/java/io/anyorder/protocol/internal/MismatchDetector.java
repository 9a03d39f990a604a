package io.anyorder.protocol.internal;

import java.net.InetSocketAddress;
import java.util.function.Supplier;

/**
 * Tells a sender with the wrong settings from a link that damages packets. Damage strikes here and
 * there; wrong settings spoil a flow's packets one after another, with no good one between.
 */
final class MismatchDetector {
  private static final int RUN = 4;

  private final FlowListener listener;
  private long suspect;
  private int run;
  private long trusted;

  MismatchDetector(FlowListener listener) {
    this.listener = listener;
  }

  void accepted(long flow) {
    trusted = flow;
    run = flow == suspect ? 0 : run;
  }

  void refused(long flow, Supplier<Mismatch> mismatch, InetSocketAddress source) {
    if (flow == trusted) {
      return;
    }
    run = flow == suspect ? Math.min(run + 1, RUN + 1) : 1;
    suspect = flow;
    if (run == RUN) {
      listener.mismatch(source, mismatch.get());
    }
  }
}
