package io.anyorder.protocol.internal.send;

import static java.util.Objects.requireNonNullElse;

import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.block.encode.BlockEncoders;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.outage.OutagePlan;
import io.anyorder.protocol.internal.runtime.LossMargin;
import io.anyorder.protocol.internal.wire.Liveness;
import java.time.Duration;
import java.util.List;

/** A flow's settings on a link. The constructor refuses settings that do not go together. */
public record FlowPlan(LinkSettings link, FlowSettings flow) {
  /** Longer blocks save little more parity, so only a user asks for them. */
  private static final int MAX_BULK_BLOCK = 4096;

  /** A receiver must be able to hold a block of this size. */
  private static final int MAX_BULK_BLOCK_BYTES = 5 << 20;

  /**
   * From this rate on a receiver is short of time, so blocks get shorter. With AVX2 each halving
   * repairs an eighth faster, for under 2% more bytes at 10% loss.
   */
  private static final long FAST_RATE = 1_000_000_000;

  public FlowPlan {
    checkCode(link, flow);
    Redundancy.Fixed block = fullBlock(link, flow.coding());
    if (!link.asking().isExplicit()
        && block.parity() > Math.max(1, block.data() * flow.coding().maxOverhead())) {
      throw InvalidSettingException.of(
          List.of("fec", "loss", "burst", "risk", "max-overhead"),
          "blocks of %s are over the overhead allowed: allow %s%%, or expect less loss",
          block,
          (int) Math.ceil(100.0 * block.parity() / block.data()));
    }
    Duration outage = requireNonNullElse(flow.outage(), Duration.ZERO);
    // The groups hold 1.5 outages of data, and new ones fill while the old ones are sent.
    double heapBytes = 3.0 * outage.toMillis() * link.rate() / 8e3;
    if (heapBytes > Runtime.getRuntime().maxMemory()) {
      throw InvalidSettingException.of(
          List.of("outage", "rate"),
          "that outage at this rate needs %s MB of heap: raise -Xmx, or lower either",
          Math.round(heapBytes / 1e6));
    } else if (8e9 * link.mtu() / link.rate() > Liveness.HEARTBEAT_INTERVAL * 4.0) {
      throw InvalidSettingException.of(
          List.of("rate", "mtu"),
          "at %s bits a second, packets of %s bytes are so far apart that the flow would seem cut off: lower the MTU",
          link.rate(),
          link.mtu());
    }
  }

  /** The data packets wanted in a block while input is waiting: about a second's worth. */
  public static int bulkBlock(LinkSettings link) {
    if (link.codewords() != null) {
      return BlockEncoders.SHORT_BLOCK;
    }
    long packets =
        Math.min(link.rate() / Byte.SIZE / link.mtu(), MAX_BULK_BLOCK_BYTES / link.symbolSize());
    long most = MAX_BULK_BLOCK >> Math.min(2, link.rate() / FAST_RATE);
    return (int) Math.max(BlockEncoders.SHORT_BLOCK, Math.min(packets, most));
  }

  /** The inputs for planning outage parity. */
  public static OutagePlan.Link outageLink(LinkSettings link, Coding coding) {
    return new OutagePlan.Link(
        coding.blocks(),
        bulkBlock(link),
        coding.maxOverhead(),
        link.symbolSize(),
        link.mtu(),
        link.rate());
  }

  /** Whether a block of about this many data packets survives the loss of that share of it. */
  public boolean survivesLossOf(double share, long dataPackets) {
    Redundancy blocks = flow.coding().blocks();
    int data = blocks.dataFor((int) Math.max(1, Math.min(bulkBlock(link), dataPackets)));
    int parity = blocks.parityFor(data);
    return share <= (double) parity / (data + parity);
  }

  /** The loss that its parity was planned for, or that a full block of fixed parity stands. */
  public double toleratedLoss() {
    return flow.coding().blocks() instanceof Redundancy.Fixed block
        ? new LossMargin.Shape(block.data(), block.parity()).toleratedLoss(1)
        : flow.coding().loss().loss();
  }

  private static void checkCode(LinkSettings link, FlowSettings flow) {
    if (link.codewords() != null && flow.label().size() > 0) {
      throw InvalidSettingException.of(
          List.of("code", "compress"),
          "{code} is for experiments, and carries no channels and nothing that {compress} makes of lines; leave one out");
    }
    Coding coding = flow.coding();
    String blockSetting =
        coding.blocks() instanceof Redundancy.Fixed
            ? "fec"
            : link.codewords() != null ? "code" : null;
    if (coding.usesWindow() && (blockSetting != null || flow.expectsOutage())) {
      String other = requireNonNullElse(blockSetting, "outage");
      throw InvalidSettingException.conflict(
          other, "window", "{" + other + "} needs blocks, and {window} has none; leave one out");
    }
  }

  /** The shape of a block while input is waiting. */
  private static Redundancy.Fixed fullBlock(LinkSettings link, Coding coding) {
    int data = coding.blocks().dataFor(bulkBlock(link));
    return new Redundancy.Fixed(data, coding.blocks().parityFor(data));
  }
}
