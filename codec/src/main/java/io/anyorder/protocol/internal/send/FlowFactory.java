package io.anyorder.protocol.internal.send;

import static java.util.Objects.requireNonNullElse;

import io.anyorder.fec.internal.gf256.Combiner;
import io.anyorder.protocol.internal.block.decode.BlockDecoders;
import io.anyorder.protocol.internal.block.encode.BlockEncoders;
import io.anyorder.protocol.internal.block.encode.BlockMemory;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.feedback.AdaptiveParity;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.feedback.PingingPeer;
import io.anyorder.protocol.internal.feedback.Unconfirmed;
import io.anyorder.protocol.internal.link.Carrier;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Pacer;
import io.anyorder.protocol.internal.link.PacketWriter;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.link.Redundancy;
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
import java.time.Duration;
import java.util.function.IntSupplier;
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
      IntSupplier symbolSize,
      BlockMemory blockMemory,
      GroupMemory groupMemory,
      Counters counters,
      @Nullable Workers workers) {
    this.plan = plan;
    this.groupMemory = groupMemory;
    this.counters = counters;
    link = plan.link();
    pacer = new Pacer(link.maxRate());
    coding = plan.flow().coding();
    protectors = link.protection().protectors(link.cipher(), link.numbering().wallClock());
    var shape =
        new BlockEncoders.Shape(
            link.numbering().firstBlock(), FlowPlan.bulkBlock(link), coding.maxOverhead());
    var controlPacking =
        new Packing(Label.of(Content.CONTROL), symbolSize, link.maxSymbolSize(), false, 0);
    blocks = new BlockEncoders(packing(symbolSize, 0), shape, blockMemory, counters, workers);
    controlBlocks = new BlockEncoders(controlPacking, shape, blockMemory, counters, workers);
    Packing sources = packing(symbolSize, WindowFormat.DIGEST_SIZE);
    window =
        coding.usesWindow()
            ? new WindowEncoder.Setup(sources, coding.risk(), coding.maxOverhead(), new Combiner())
            : null;
    packet = new byte[link.maxMtu()];
  }

  /** Blocks that the user has fixed stay as they are. */
  ParityPolicy newPolicy(Peer peer, @Nullable Unconfirmed kept) {
    var configured = new ParityPolicy.Fixed(coding.blocks(), coding.loss());
    boolean insists = link.asking().mode() == Asking.Mode.INSISTING;
    long latency = insists ? Long.MAX_VALUE : plan.flow().latency().toNanos();
    return peer instanceof PingingPeer && !(coding.blocks() instanceof Redundancy.Fixed)
        ? new AdaptiveParity(configured, coding.risk(), latency, peer, kept)
        : configured;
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
        outage);
  }

  /** The control flow takes the main flow's parity, in blocks of its own length. */
  private ParityPolicy controlPolicy(ParityPolicy main, OutageEncoder outage) {
    return new ParityPolicy() {
      @Override
      public int openBlock(int wanted, long now) {
        return main.openBlock(Math.min(wanted, outage.blockData()), now);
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
      public void blockSent(long now) {}
    };
  }

  /** {@code reserved} is what each symbol leaves free. */
  private Packing packing(IntSupplier symbolSize, int reserved) {
    FlowSettings flow = plan.flow();
    return new Packing(
        flow.label(),
        () -> symbolSize.getAsInt() - reserved,
        link.maxSymbolSize() - reserved,
        flow.isEager(),
        flow.latency().toNanos());
  }

  private PacketWriter newWriter(long id, int code, Carrier wire) {
    Carrier carrier = link.framing().carrier(id, wire);
    return new PacketWriter(id, code, protectors.apply(id), carrier, packet, counters);
  }
}
