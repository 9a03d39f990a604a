package io.anyorder.cli.internal.demo;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.transport.internal.proxy.RelaySettings;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/** Simulates an outage with and without outage parity, and draws both. */
final class OutagePicture {
  private static final int CELLS = 64;
  private static final int MESSAGES = 4 * CELLS;
  private static final int MESSAGE = 16 << 10;
  private static final long RATE = 20_000_000;
  private static final Duration OUTAGE_START = Duration.ofMillis(600);
  private static final Duration OUTAGE = Duration.ofMillis(200);

  /** The messages that came as they were sent, and the bytes on the wire. */
  private record Result(BitSet exact, long wireBytes) {}

  private OutagePicture() {}

  /** The messages are the file's first pieces, repeated if it is short. */
  static void draw(Original original, Screen screen) throws IOException {
    List<byte[]> messages = new ArrayList<>();
    for (int i = 0; i < MESSAGES; i++) {
      messages.add(Arrays.copyOf(original.piece(i % original.pieces(MESSAGE), MESSAGE), MESSAGE));
    }
    Result bare = play(messages, Duration.ZERO);
    Result withParity = play(messages, OUTAGE);
    screen.heading(Screen.format("An outage of %d ms, in simulated time", OUTAGE.toMillis()));
    screen.line("  No block survives that. With --outage, parity across blocks follows later.");
    screen.line("");
    screen.line("  without    " + strip(screen, bare, bare));
    screen.line("  with       " + strip(screen, withParity, bare));
    screen.line("");
    screen.line(
        Screen.format(
            "  Of %d messages, %d are lost without it and %d with it, for %.0f%% more bytes.",
            MESSAGES,
            MESSAGES - bare.exact.cardinality(),
            MESSAGES - withParity.exact.cardinality(),
            100.0 * withParity.wireBytes / bare.wireBytes - 100));
  }

  private static String strip(Screen screen, Result result, Result bare) {
    var strip = new StringBuilder();
    for (int from = 0, each = MESSAGES / CELLS; from < MESSAGES; from += each) {
      boolean isLost = result.exact.nextClearBit(from) < from + each;
      strip.append(
          screen.sign(
              isLost
                  ? Mark.LOST
                  : bare.exact.nextClearBit(from) < from + each ? Mark.RESTORED : Mark.DATA));
    }
    return strip.toString();
  }

  private static Result play(List<byte[]> messages, Duration outage) {
    BitSet exact = new BitSet();
    FlowSink sink =
        (number, body, verified) -> {
          exact.set((int) number, body.equals(Unpooled.wrappedBuffer(messages.get((int) number))));
          body.release();
        };
    Counters counters = new Counters();
    var receiver =
        new Receiver(
            new ReceiverSettings(),
            new Counters(),
            ByteBufAllocator.DEFAULT,
            unused -> sink,
            null,
            (report, to) -> {});
    long[] now = {0};
    Route link =
        (packet, length) -> {
          if (now[0] < OUTAGE_START.toNanos() || now[0] >= OUTAGE_START.plus(OUTAGE).toNanos()) {
            receiver.handlePacket(packet, length, RelaySettings.DEFAULT_LISTEN, now[0]);
          }
        };
    Coding coding = Coding.of(Redundancy.fixed(CodedTransfer.DATA, CodedTransfer.PARITY));
    var sender = new Sender(LinkSettings.DEFAULT.withRate(RATE), counters, null);
    Peer peer = new Peer(RATE).addPath(new Path(link, Path.IPV4_OVERHEAD));
    OutboundFlow flow =
        sender.open(FlowSettings.of(Content.MESSAGES, coding).withOutage(outage), peer, 0);
    messages.forEach(
        body -> flow.write(OutboundMessage.of(Unpooled.wrappedBuffer(body), failure -> {}), 0));
    flow.end();
    for (; !sender.isDrained(); now[0] = sender.deadline(now[0])) {
      receiver.handleTimeout(now[0]);
      sender.transmit(now[0], Integer.MAX_VALUE);
    }
    receiver.finish(0);
    return new Result(exact, counters.get(Counter.BYTES_SENT));
  }
}
