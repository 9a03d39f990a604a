package io.anyorder.protocol.internal.send;


import static java.util.Objects.requireNonNull;

import io.anyorder.fec.internal.gf256.Combiner;
import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.block.encode.BlockEncoders;
import io.anyorder.protocol.internal.codeword.CodewordFormat;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.feedback.AdaptiveControl;
import io.anyorder.protocol.internal.link.Framing;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.message.Packing;
import io.anyorder.protocol.internal.outage.OutagePlan;
import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.window.WindowEncoder;
import io.anyorder.protocol.internal.window.WindowFormat;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.protocol.internal.wire.Liveness;
import io.anyorder.protocol.internal.wire.SymbolLayout;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** How a sender codes and paces. Each setter checks its value. Not to be changed once in use. */
public final class SenderSettings implements Cloneable {
  public static final double DEFAULT_LOSS = 0.05;
  public static final double DEFAULT_RISK = 1e-9;

  /** The most segments that every kernel with segmentation offload takes. */
  public static final int MAX_BATCH = 64;

  private static final long MIN_RATE = 1_000;

  /** Up to here, a system call's worth of single packets costs under a fifth of a core. */
  private static final long MAX_UNBATCHED_RATE = 250_000_000;

  private int batch;
  private @Nullable Redundancy redundancy;
  private Content content = Content.MESSAGES;
  private boolean eager;
  private long latencyNanos = TimeUnit.MILLISECONDS.toNanos(20);
  private long bitsPerSecond = 100_000_000;
  private int mtu = 1280;
  private boolean endsIdleFlows = true;
  private LongSupplier flowIds = RandomIds::nextLong;
  private @Nullable Duration outage;
  private boolean sendsAsides;
  private @Nullable LinkLoss windowLink;
  private double windowRisk;
  private int firstBlock;
  private double maxOverhead = Double.POSITIVE_INFINITY;
  private double expectedLoss;
  private double adaptiveRisk;
  private Protection protection = Protection.CHECKSUM;
  private Framing framing = Framing.DIRECT;
  private CipherSuite cipher = CipherSuite.AES;
  private InstantSource wallClock = InstantSource.system();

  public SenderSettings copy() {
    try {
      return (SenderSettings) clone();
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }

  public SenderSettings redundancy(Redundancy value) {
    redundancy = value;
    return this;
  }

  public Redundancy redundancy() {
    if (redundancy == null) {
      redundancy = Redundancy.planned(DEFAULT_LOSS, 1, DEFAULT_RISK);
    }
    return redundancy;
  }

  public SenderSettings content(Content value) {
    content = value;
    return this;
  }

  /** Whether a packet leaves as soon as no input is waiting, full or not. */
  public SenderSettings eager(boolean value) {
    eager = value;
    return this;
  }

  public SenderSettings latency(Duration value) {
    if (value.isNegative() || value.compareTo(Duration.ofNanos(Liveness.HEARTBEAT_INTERVAL)) > 0) {
      throw new IllegalArgumentException("latency must be from 0 to 3 s");
    }
    latencyNanos = value.toNanos();
    return this;
  }

  public SenderSettings rate(long value) {
    if (value < MIN_RATE) {
      throw new IllegalArgumentException(
          "rate must be at least " + MIN_RATE + " bits a second, not " + value);
    }
    bitsPerSecond = value;
    return this;
  }

  public long rate() {
    return bitsPerSecond;
  }

  public SenderSettings mtu(int value) {
    if (value < Limits.MIN_MTU || value > Limits.MAX_MTU) {
      throw new IllegalArgumentException(
          "MTU must be from %d to %d, not %d".formatted(Limits.MIN_MTU, Limits.MAX_MTU, value));
    }
    mtu = value;
    return this;
  }

  /** The most packets that are handed to the kernel as one. */
  public SenderSettings batch(int packets) {
    if (packets < 1 || packets > MAX_BATCH) {
      throw new IllegalArgumentException(
          "a batch must be of 1 to %d packets, not %d".formatted(MAX_BATCH, packets));
    }
    batch = packets;
    return this;
  }

  /**
   * A queue or a shaper on the way may drop a batch whole, which is a burst that the parity was not
   * planned for. So packets go singly unless the rate needs batches.
   */
  public int batch() {
    return batch > 0 ? batch : bitsPerSecond > MAX_UNBATCHED_RATE ? MAX_BATCH : 1;
  }

  /** A daemon's flow lasts as long as the daemon; a pipeline's ends when it has been idle. */
  public SenderSettings endsIdleFlows(boolean value) {
    endsIdleFlows = value;
    return this;
  }

  /** Replaces the random flow ids and the first block number, for reproducible packets. */
  public SenderSettings numbering(LongSupplier ids, int block) {
    flowIds = ids;
    firstBlock = block;
    return this;
  }

  /** Carries every packet as codewords of this code. */
  public SenderSettings code(@Nullable MultisetCode value) {
    framing = value == null ? Framing.DIRECT : new CodewordFormat(value);
    CodewordFormat.requireNoKey(hasCodewords(), protection);
    return this;
  }

  public SenderSettings key(@Nullable SharedKey value) {
    CodewordFormat.requireNoKey(hasCodewords(), Protection.of(value));
    protection = Protection.of(value);
    return this;
  }

  public SenderSettings cipher(CipherSuite value) {
    cipher = requireNonNull(value, "cipher");
    return this;
  }

  /** The source of key epochs, and the only use of the time of day. */
  public SenderSettings wallClock(InstantSource value) {
    wallClock = value;
    return this;
  }

  /** The data packets that this sender would like in a block while input is waiting. */
  public int bulkBlock() {
    return hasCodewords()
        ? BlockEncoders.SHORT_BLOCK
        : BulkBlock.dataPackets(bitsPerSecond, mtu, symbolSize());
  }

  /** Whether a block of about this many data packets survives losing that share of itself. */
  public boolean covers(double share, long dataPackets) {
    int data = redundancy().dataFor((int) Math.max(1, Math.min(bulkBlock(), dataPackets)));
    int parity = redundancy().parityFor(data);
    return share <= (adapts() ? AdaptiveControl.MOST_LOSS : (double) parity / (data + parity));
  }

  /** Asks for reports, and plans for {@code risk} on the link that they describe. */
  public SenderSettings adapt(double lossToBeginWith, double risk) {
    expectedLoss = lossToBeginWith;
    adaptiveRisk = risk;
    return this;
  }

  /**
   * The most parity for a block of messages, as a share of its data. One packet is always allowed.
   */
  public SenderSettings maxOverhead(double share) {
    if (!(share > 0)) {
      throw new IllegalArgumentException("the most overhead must be above 0, not " + share);
    }
    maxOverhead = share;
    return this;
  }

  /** The spell without packets that data must survive. Zero also turns off the cover of files. */
  public SenderSettings outage(Duration value) {
    if (value.isNegative() || value.compareTo(ControlFormat.MAX_OUTAGE) > 0) {
      throw new IllegalArgumentException("the outage must be from 0 to 10 minutes");
    }
    outage = value;
    return this;
  }

  public @Nullable Duration outage() {
    return outage;
  }

  /** Takes the window code instead of blocks, planned for this link. */
  public SenderSettings window(LinkLoss link, double risk) {
    windowLink = link;
    windowRisk = risk;
    return this;
  }

  public boolean usesWindow() {
    return windowLink != null;
  }

  WindowEncoder.@Nullable Setup windowSetup() {
    if (windowLink == null) {
      return null;
    }
    Packing packing =
        new Packing(
            packing().flags(), symbolSize() - WindowFormat.DIGEST_SIZE, eager, latencyNanos);
    return new WindowEncoder.Setup(packing, windowLink, windowRisk, maxOverhead, new Combiner());
  }

  /** Gives flows a side flow even without an outage, and with it the default cover. */
  public SenderSettings sendsAsides(boolean value) {
    sendsAsides = value;
    return this;
  }

  public OutagePlan.Link coverLink() {
    return new OutagePlan.Link(
        redundancy(), bulkBlock(), maxOverhead, symbolSize(), mtu, bitsPerSecond);
  }

  boolean hasSideFlow() {
    return sendsAsides || expectsOutage();
  }

  private boolean expectsOutage() {
    return outage != null && !outage.isZero();
  }

  Content content() {
    return content;
  }

  /** The most coded bytes in a packet. It is even, as a field of 16 bits needs. */
  public int symbolSize() {
    return (framing.maxPacketSize(mtu) - Header.PARITY_SIZE - protection.trailerSize()) & ~1;
  }

  public boolean adapts() {
    return adaptiveRisk > 0;
  }

  Packing packing() {
    return new Packing(
        content.id() | (adapts() ? SymbolLayout.WANTS_REPORTS : 0),
        symbolSize(),
        eager,
        latencyNanos);
  }

  BlockEncoders.Shape blockShape() {
    return new BlockEncoders.Shape(firstBlock, bulkBlock(), maxOverhead);
  }

  AdaptiveControl.Plan adaptivePlan() {
    return new AdaptiveControl.Plan(
        redundancy(),
        expectedLoss,
        adaptiveRisk,
        bitsPerSecond,
        mtu,
        bulkBlock(),
        eager || windowLink != null);
  }

  private boolean hasCodewords() {
    return framing instanceof CodewordFormat;
  }

  /** Refuses what is possible setting by setting, but not together. */
  public void validate() {
    if (adapts() && (hasCodewords() || redundancy() instanceof Redundancy.Fixed)) {
      throw new IllegalArgumentException(
          "a sender that adapts chooses its own blocks, so it takes neither fixed ones nor a multiset code");
    }
    if (windowLink != null
        && (hasCodewords() || redundancy() instanceof Redundancy.Fixed || expectsOutage())) {
      throw new IllegalArgumentException(
          "the window code has no blocks, so it takes no fixed ones, no outage and no multiset code");
    }
    int data = redundancy().dataFor(bulkBlock());
    int parity = redundancy().parityFor(data);
    if (!adapts() && parity > Math.max(1, data * maxOverhead)) {
      throw new IllegalArgumentException(
          "blocks of %d+%d are over the overhead allowed: allow %d%%, or expect less loss"
              .formatted(data, parity, (int) Math.ceil(100.0 * parity / data)));
    }
    double coverBytes = outage == null ? 0 : (double) outage.toMillis() * bitsPerSecond / 8e3;
    // Lanes hold half as much again as the outage, and new ones fill while the old ones leave.
    if (3 * coverBytes > Runtime.getRuntime().maxMemory()) {
      throw new IllegalArgumentException(
          "that outage at this rate needs %.0f MB of heap: raise -Xmx, or lower either"
              .formatted(3 * coverBytes / 1e6));
    }
    if (8e9 * mtu / bitsPerSecond > Liveness.HEARTBEAT_INTERVAL * 4.0) {
      throw new IllegalArgumentException(
          "at %d bits a second, packets of %d bytes are so far apart that the flow would seem cut off: lower the MTU"
              .formatted(bitsPerSecond, mtu));
    }
  }

  public boolean isKeyed() {
    return !protection.equals(Protection.CHECKSUM);
  }

  public CipherSuite cipher() {
    return cipher;
  }

  LongSupplier flowIds() {
    return flowIds;
  }

  Framing framing() {
    return framing;
  }

  int mtu() {
    return mtu;
  }

  Protection protection() {
    return protection;
  }

  InstantSource wallClock() {
    return wallClock;
  }

  boolean endsIdleFlows() {
    return endsIdleFlows;
  }
}
