package io.anyorder.protocol.internal.send;

import static java.util.Objects.requireNonNullElse;

import io.anyorder.fec.internal.gf256.Combiner;
import io.anyorder.protocol.internal.block.decode.BlockDecoders;
import io.anyorder.protocol.internal.block.encode.BlockEncoders;
import io.anyorder.protocol.internal.block.encode.BlockMemory;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.control.PathProber;
import io.anyorder.protocol.internal.feedback.AdaptiveParity;
import io.anyorder.protocol.internal.feedback.ReportLog;
import io.anyorder.protocol.internal.link.Carrier;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Pacer;
import io.anyorder.protocol.internal.link.PacketWriter;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.link.Peer;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.Packing;
import io.anyorder.protocol.internal.outage.GroupMemory;
import io.anyorder.protocol.internal.outage.OutageEncoder;
import io.anyorder.protocol.internal.protection.PacketProtector;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.window.WindowEncoder;
import io.anyorder.protocol.internal.window.WindowFormat;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.SymbolLayout;
import java.time.Duration;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Makes the encoders of the flows with one plan, and holds the buffers that those share. */
final class FlowFactory {
  final FlowPlan plan;

  /** Keeps the flows together within the plan's rate, where that is below the sender's. */
  final Pacer pacer;

  private final LinkSettings link;
  private final Coding coding;
  final Counters counters;
  private final LongFunction<PacketProtector> protectors;
  private final BlockEncoders blocks;
  private final BlockEncoders controlBlocks;
  private final WindowEncoder.@Nullable Setup window;
  private final GroupMemory groupMemory;
  private final byte[] packet;

  FlowFactory(
      FlowPlan plan,
      BlockMemory blockMemory,
      GroupMemory groupMemory,
      Counters counters,
      @Nullable Workers workers) {
    this.plan = plan;
    this.groupMemory = groupMemory;
    this.counters = counters;
    link = plan.link();
    pacer = new Pacer(link.rate());
    coding = plan.flow().coding();
    protectors = link.protection().protectors(link.cipher(), link.numbering().wallClock());
    var shape =
        new BlockEncoders.Shape(
            link.numbering().firstBlock(), FlowPlan.bulkBlock(link), coding.maxOverhead());
    var controlPacking = new Packing(Label.of(Content.CONTROL), 0, link.symbolSize(), false, 0);
    blocks = new BlockEncoders(packing(link.symbolSize()), shape, blockMemory, counters, workers);
    controlBlocks = new BlockEncoders(controlPacking, shape, blockMemory, counters, workers);
    Packing sources = packing(link.symbolSize() - WindowFormat.DIGEST_SIZE);
    window =
        coding.usesWindow()
            ? new WindowEncoder.Setup(sources, coding.risk(), coding.maxOverhead(), new Combiner())
            : null;
    packet = new byte[link.mtu()];
  }

  /** Null unless the flow adapts. */
  @Nullable ReportLog newReportLog(Peer peer) {
    return coding.adapts() ? new ReportLog(peer, link.protection(), counters) : null;
  }

  ParityPolicy newPolicy(Peer peer, @Nullable ReportLog reports) {
    var configured = new ParityPolicy.Fixed(coding.blocks(), coding.loss());
    return reports == null
        ? configured
        : new AdaptiveParity(
            configured, coding.risk(), link.mtu(), FlowPlan.bulkBlock(link), peer, reports);
  }

  FlowEncoder newEncoder(
      long id, MessageQueue queue, ParityPolicy policy, Carrier wire, Runnable wake) {
    return window != null
        ? new WindowEncoder(window, queue, newWriter(id, Header.WINDOW_CODE, wire), policy)
        : blocks.newEncoder(queue, newWriter(id, BlockDecoders.CODE, wire), policy, wake);
  }

  /** The main flow's packets go to {@code mainWire}, and the control flow's to {@code wire}. */
  ControlFlow newControlFlow(
      long id,
      MessageQueue queue,
      ParityPolicy policy,
      PathProber prober,
      Carrier mainWire,
      Carrier wire,
      Runnable wake) {
    FlowSettings flow = plan.flow();
    boolean isFiles = flow.content() == Content.FILES;
    // The default outage parity of files is laid out by blocks, which the window code lacks.
    Duration length =
        isFiles && window == null
            ? flow.outage()
            : requireNonNullElse(flow.outage(), Duration.ZERO);
    var outage =
        new OutageEncoder(
            length,
            isFiles,
            FlowPlan.outageLink(link, coding),
            queue,
            policy,
            groupMemory,
            counters);
    // Control messages are not the application's, so they are not counted.
    var controlQueue = new MessageQueue(new Counters(), change -> {}, 0);
    PacketWriter writer = newWriter(ControlFormat.partnerOf(id), ControlFormat.CODE, wire);
    return new ControlFlow(
        newEncoder(id, queue, outage.mainPolicy(), mainWire, wake),
        queue,
        controlBlocks.newEncoder(controlQueue, writer, controlPolicy(policy, outage), wake),
        controlQueue,
        outage,
        prober);
  }

  /** The control flow takes the main flow's parity, but its blocks are not reported on. */
  private ParityPolicy controlPolicy(ParityPolicy main, OutageEncoder outage) {
    return new ParityPolicy() {
      @Override
      public int openBlock(int number, int wanted, long now) {
        return coding.blocks().dataFor(Math.min(wanted, outage.blockData()));
      }

      @Override
      public int parityFor(int data, long now) {
        return main.parityFor(data, now);
      }

      @Override
      public LinkLoss expectedLoss(long now) {
        return main.expectedLoss(now);
      }

      @Override
      public void blockSent(int number, int packets, long meanSendTime, long now) {}
    };
  }

  private Packing packing(int symbolSize) {
    FlowSettings flow = plan.flow();
    int flags = coding.adapts() ? SymbolLayout.WANTS_REPORTS : 0;
    return new Packing(flow.label(), flags, symbolSize, flow.isEager(), flow.latency().toNanos());
  }

  private PacketWriter newWriter(long id, int code, Carrier wire) {
    Carrier carrier = link.framing().carrier(id, wire);
    return new PacketWriter(id, code, protectors.apply(id), carrier, packet, counters);
  }
}
