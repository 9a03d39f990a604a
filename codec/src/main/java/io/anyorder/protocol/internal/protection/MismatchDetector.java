package io.anyorder.protocol.internal.protection;

import java.net.InetSocketAddress;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/**
 * Tells a sender with the wrong settings from a link that damages packets. Damage strikes here and
 * there; wrong settings spoil a flow's packets one after another, with no good one between.
 */
public final class MismatchDetector {
  /** At 10% damage, four packets in a row are spoilt alike less than once in 10,000 times. */
  private static final int RUN = 4;

  private final BiConsumer<InetSocketAddress, Mismatch> listener;
  private long suspect;
  private int run;
  private long trusted;

  public MismatchDetector(BiConsumer<InetSocketAddress, Mismatch> listener) {
    this.listener = listener;
  }

  public void accepted(long flow) {
    trusted = flow;
    run = flow == suspect ? 0 : run;
  }

  public void refused(long flow, Supplier<Mismatch> mismatch, InetSocketAddress source) {
    if (flow == trusted) {
      return;
    }
    run = flow == suspect ? Math.min(run + 1, RUN + 1) : 1;
    suspect = flow;
    if (run == RUN) {
      listener.accept(source, mismatch.get());
    }
  }
}
