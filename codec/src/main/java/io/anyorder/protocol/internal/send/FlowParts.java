package io.anyorder.protocol.internal.send;


import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.block.decode.BlockDecoders;
import io.anyorder.protocol.internal.block.encode.BlockEncoders;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.feedback.AdaptiveControl;
import io.anyorder.protocol.internal.link.Carrier;
import io.anyorder.protocol.internal.link.Pacer;
import io.anyorder.protocol.internal.link.PacketWriter;
import io.anyorder.protocol.internal.link.SendControl;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.Packing;
import io.anyorder.protocol.internal.outage.CoveredEncoder;
import io.anyorder.protocol.internal.protection.PacketProtector;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.window.WindowEncoder;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.Limits;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.util.function.Function;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Turns a sender's settings into the parts of a flow. The code and the control are chosen here. */
final class FlowParts {
  private static final int IPV4_OVERHEAD = 28;

  final SenderSettings settings;
  final Pacer pacer;
  private final Counters counters;
  private final LongFunction<PacketProtector> protectors;
  private final BlockEncoders blocks;
  private final BlockEncoders sideBlocks;
  private final WindowEncoder.@Nullable Setup window;
  private final byte[] packet;
  private long queuedBytes;

  FlowParts(SenderSettings settings, Counters counters, @Nullable Workers workers) {
    this.settings = settings;
    this.counters = counters;
    pacer = new Pacer(settings.rate());
    protectors = settings.protection().protectors(settings.cipher(), settings.wallClock());
    blocks = new BlockEncoders(settings.packing(), settings.blockShape(), counters, workers);
    sideBlocks = blocks.with(new Packing(Content.CONTROL.id(), settings.symbolSize(), false, 0));
    window = settings.windowSetup();
    packet = new byte[settings.mtu()];
  }

  long queuedBytes() {
    return queuedBytes;
  }

  long newId() {
    return settings.flowIds().getAsLong();
  }

  MessageQueue newQueue(Route route, long now) {
    return new MessageQueue(route, counters, change -> queuedBytes += change, now);
  }

  SendControl newControl() {
    return settings.adapts()
        ? new AdaptiveControl(settings.adaptivePlan(), settings.protection(), counters)
        : new SendControl.Fixed(settings.redundancy());
  }

  /** Where a flow's datagrams are paced, counted and sent. */
  Carrier newWire(InetSocketAddress recipient, Route route, SendControl control) {
    int overhead =
        recipient.getAddress() instanceof Inet4Address ? IPV4_OVERHEAD : Limits.IP_OVERHEAD;
    int leastCharge = settings.framing().leastCharge(settings.rate());
    return (datagram, length, now) -> {
      pacer.spend(Math.max(length + overhead, leastCharge), now);
      control.datagramSent(length + overhead, now);
      counters.increment(Counter.PACKETS_SENT);
      counters.add(Counter.BYTES_SENT, length);
      route.send(datagram, length);
    };
  }

  FlowEncoder newEncoder(
      long flow, MessageQueue queue, Carrier wire, SendControl control, Runnable wake) {
    Function<SendControl, FlowEncoder> main =
        its ->
            window != null
                ? new WindowEncoder(window, queue, newWriter(flow, Header.WINDOW_CODE, wire), its)
                : blocks.newEncoder(queue, newWriter(flow, BlockDecoders.CODE, wire), its, wake);
    if (!settings.hasSideFlow()) {
      return main.apply(control);
    }
    // Its messages are not the application's, so they are not counted.
    var sideQueue = new MessageQueue((datagram, length) -> {}, new Counters(), change -> {}, 0);
    PacketWriter sideWriter = newWriter(ControlFormat.partnerOf(flow), ControlFormat.CODE, wire);
    return new CoveredEncoder(
        settings.outage(),
        settings.content() == Content.FILES,
        settings.coverLink(),
        control,
        new CoveredEncoder.Half(queue, main),
        new CoveredEncoder.Half(
            sideQueue, its -> sideBlocks.newEncoder(sideQueue, sideWriter, its, wake)),
        counters);
  }

  private PacketWriter newWriter(long flow, int code, Carrier wire) {
    Carrier carrier = settings.framing().carrier(flow, wire);
    return new PacketWriter(flow, code, protectors.apply(flow), carrier, packet, counters);
  }
}
