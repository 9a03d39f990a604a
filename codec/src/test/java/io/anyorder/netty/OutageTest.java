package io.anyorder.netty;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.outage.OutagePlan;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.testkit.Damage;
import io.anyorder.testkit.Effort;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Forger;
import io.anyorder.testkit.Inbox;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.MockSocket;
import io.anyorder.testkit.Packet;
import io.anyorder.testkit.SenderSettings;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An outage at every position of a flow, in virtual time. */
@ExtendWith(LeakCheck.class)
class OutageTest {
  private static final long OUTAGE = TimeUnit.MILLISECONDS.toNanos(100);

  /** Messages of these sizes, this many milliseconds apart. */
  enum Traffic {
    LONE(1, i -> 30, 0),
    EMPTY(3, i -> 0, 40),
    TRICKLE(30, i -> 20 + 7 * i, 35),
    BACKLOG(500, i -> 100 + i % 7 * 30, 0),
    LARGE(5, i -> i % 2 == 0 ? 9_000 : 10, 10);

    final List<byte[]> messages;
    final int pauseMillis;

    Traffic(int count, IntUnaryOperator size, int pauseMillis) {
      messages = Messages.of(count, size);
      this.pauseMillis = pauseMillis;
    }
  }

  private static SenderSettings withOutageParity() {
    return End.fec(12, 3).mtu(256).rate(2_000_000).outage(Duration.ofNanos(OUTAGE));
  }

  private static List<MockSocket.Sent> record(SenderSettings settings, Traffic traffic) {
    End sender = End.sending(settings);
    for (byte[] message : traffic.messages) {
      sender.send(message);
      sender.advanceMillis(traffic.pauseMillis);
    }
    sender.close();
    return sender.socket.take();
  }

  /**
   * Plays what is not in the outage. One packet in seven is lost besides, which the blocks cover.
   */
  private static End replay(
      List<MockSocket.Sent> sent, long from, long length, ReceiverSettings settings) {
    End receiver = End.receiving(settings);
    for (MockSocket.Sent packet : sent) {
      byte[] bytes = packet.bytes();
      boolean isInOutage = packet.time() >= from && packet.time() < from + length;
      receiver.advance(Duration.ofNanos(packet.time() - receiver.now()));
      if (!isInOutage && (Header.block(bytes) + Header.tag(bytes)) % 7 != 3) {
        receiver.receive(bytes);
      }
    }
    receiver.advance(Duration.ofSeconds(40));
    return receiver;
  }

  /** An outage that begins with each packet, and one that ends with each. */
  private static long[] starts(List<MockSocket.Sent> sent, long length) {
    long[] all =
        sent.stream()
            .flatMapToLong(packet -> LongStream.of(packet.time(), packet.time() - length + 1))
            .distinct()
            .toArray();
    int step = Math.max(1, all.length / Effort.scale(400));
    return IntStream.range(0, all.length)
        .filter(i -> i % step == 0 || i >= all.length - 6)
        .mapToLong(i -> all[i])
        .toArray();
  }

  @ParameterizedTest
  @CsvSource({
    "LONE,ORDERED",
    "EMPTY,ORDERED",
    "TRICKLE,ORDERED",
    "BACKLOG,ORDERED",
    "LARGE,ORDERED",
    "TRICKLE,UNORDERED",
    "BACKLOG,UNORDERED",
    "TRICKLE,EAGER",
    "LARGE,EAGER"
  })
  void everythingArrivesAfterAnOutageOfTheExpectedLength(Traffic traffic, Delivery delivery) {
    List<MockSocket.Sent> sent =
        record(withOutageParity().eager(delivery == Delivery.EAGER), traffic);
    long repaired = 0;
    for (long from : starts(sent, OUTAGE)) {
      End receiver = replay(sent, from, OUTAGE, new ReceiverSettings().delivery(delivery));

      if (delivery == Delivery.ORDERED) {
        receiver.inbox.assertExactInOrder(traffic.messages);
      }
      receiver.inbox.assertExact(traffic.messages);
      assertThat(receiver.inbox.events)
          .as("from %d", from)
          .containsExactly(FlowEvent.Kind.STARTED, FlowEvent.Kind.ENDED);
      assertThat(receiver.count(Counter.MESSAGES_LOST)).isZero();
      assertThat(receiver.count(Counter.MESSAGES_DELIVERED)).isEqualTo(traffic.messages.size());
      repaired += receiver.count(Counter.MESSAGES_RESTORED);
      receiver.close();
      assertThat(receiver.bufferedBytes()).isZero();
    }
    assertThat(repaired).isPositive();
  }

  @ParameterizedTest
  @CsvSource({"TRICKLE,MESSAGES", "BACKLOG,MESSAGES", "BACKLOG,STREAM"})
  void aLongerOutageIsReportedAsLossAndDeliversNothingWrong(Traffic traffic, Content content) {
    List<MockSocket.Sent> sent = record(withOutageParity().content(content), traffic);
    long lost = 0;
    for (long from : starts(sent, 3 * OUTAGE)) {
      End receiver = replay(sent, from, 3 * OUTAGE, new ReceiverSettings());

      Inbox inbox = receiver.inbox;
      int known = inbox.messages.size() + inbox.lostNumbers().size();
      inbox.assertExactOrLost(traffic.messages.subList(0, known));
      inbox.assertInOrder();
      assertThat(inbox.events)
          .endsWith(known < traffic.messages.size() ? FlowEvent.Kind.CUT_OFF : inbox.events.get(1));
      lost += inbox.losses.size();
    }
    assertThat(lost).isPositive();
  }

  @Test
  void anOutageIsRepairedWithEncryption() {
    SharedKey key = SharedKey.generate();
    List<MockSocket.Sent> sent = record(withOutageParity().key(key), Traffic.BACKLOG);

    End receiver = replay(sent, OUTAGE, OUTAGE, new ReceiverSettings().key(key));

    receiver.inbox.assertExactInOrder(Traffic.BACKLOG.messages);
    assertThat(receiver.count(Counter.MESSAGES_RESTORED)).isPositive();
    assertThat(receiver.count(Counter.PACKETS_UNAUTHENTICATED)).isZero();
    assertThat(receiver.count(Counter.LONGEST_OUTAGE_MILLIS)).isBetween(99L, 104L);
  }

  @Test
  void aWrongPacketBesideTheOutageIsReplacedByTheTrueOne() {
    List<MockSocket.Sent> sent = new ArrayList<>(record(withOutageParity(), Traffic.BACKLOG));
    int at =
        IntStream.range(200, sent.size())
            .filter(
                i -> sent.get(i).bytes()[1] == Packet.DATA && Header.tag(sent.get(i).bytes()) == 1)
            .findFirst()
            .orElseThrow();
    MockSocket.Sent victim = sent.get(at);
    byte[] wrong = Damage.PAYLOAD.apply(Packet.parse(victim.bytes()), true, new Random(1)).bytes();
    sent.set(at, new MockSocket.Sent(wrong, victim.from(), victim.to(), victim.time()));

    replay(sent, victim.time() + 2_500_000, OUTAGE, new ReceiverSettings())
        .inbox
        .assertExactInOrder(Traffic.BACKLOG.messages);
  }

  @Test
  void anOutageLongerThanTheSilenceCutsNothingOff() {
    Link link = new Link();
    End receiver = link.addReceiver(new ReceiverSettings());
    End sender =
        link.add(
            End.SENDER,
            MultisetCodec.builder().rate(100_000).expectOutage(Duration.ofMinutes(1)).build());
    List<byte[]> messages = Messages.of(100, 50);
    for (int second = 0; second < messages.size(); second++) {
      link.path(second >= 20 && second < 79 ? Link.DOWN : Link.CLEAN);
      sender.send(messages.get(second));
      link.runMillis(1_000);
    }
    link.runMillis(200_000);

    receiver.inbox.assertExactInOrder(messages);
    assertThat(receiver.inbox.events).containsExactly(FlowEvent.Kind.STARTED, FlowEvent.Kind.ENDED);
  }

  @Test
  void theLongestMessageIsRepaired() {
    SenderSettings settings =
        End.fec(200, 0).mtu(65_000).rate(10_000_000_000L).outage(Duration.ofMillis(10));
    List<byte[]> messages = Messages.of(1, MultisetCodec.MAX_MESSAGE_SIZE);
    List<Packet> packets = End.record(settings, messages);
    End receiver = End.receiving(Delivery.ORDERED);

    packets.subList(5, 10).clear();
    receiver.receiveAll(packets);
    receiver.advanceMillis(3_000);

    receiver.inbox.assertExactInOrder(messages);
  }

  @Test
  void aReceiverWithTooLittleMemoryStaysUnderItsCapAndReportsTheLoss() {
    List<byte[]> messages = Messages.of(400, 10_000);
    End sender = End.sending(End.fec(50, 8).outage(Duration.ofNanos(OUTAGE)));
    sender.sendAll(messages);
    sender.close();
    End receiver = End.receiving(new ReceiverSettings().memory(1 << 20));

    for (MockSocket.Sent packet : sender.socket.take()) {
      if (packet.time() < OUTAGE || packet.time() > 2 * OUTAGE) {
        receiver.receive(packet.bytes());
        assertThat(receiver.bufferedBytes()).isLessThanOrEqualTo(1 << 20);
      }
    }
    receiver.advanceMillis(20_000);

    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.inbox.losses).isNotEmpty();
  }

  @Test
  void aLongFlowCostsWhatThePlanSays() {
    SenderSettings settings = new SenderSettings().outage(Duration.ofMillis(20));
    End sender = End.sending(settings);
    sender.sendAll(Messages.of(300, 65_000));
    sender.close();

    OutagePlan.Link link =
        FlowPlan.outageLink(settings.plan().link(), settings.plan().flow().coding());
    OutagePlan.Cost cost = OutagePlan.forOutage(20_000_000, false, link).cost(link);
    double least = cost.overhead() * 300 * 65_000;
    assertThat((double) sender.count(Counter.COVER_BYTES_SENT))
        .isBetween(least, least + 1.1 * cost.groupBytes());
  }

  @Test
  void malformedControlMessagesDoNotBreakTheReceiver() {
    List<Packet> real = End.record(withOutageParity(), Traffic.TRICKLE.messages);
    long controlFlow =
        ControlFormat.partnerOf(
            real.stream()
                .filter(packet -> packet.form() == Packet.DATA)
                .findFirst()
                .orElseThrow()
                .flow());
    Random random = new Random(1);
    End receiver = End.receiving(Delivery.ORDERED);
    int number = 0;
    for (Packet packet : real) {
      if (packet.flow() != controlFlow && packet.block() != 1) {
        receiver.receive(packet);
      }
      for (int i = 0; i < Effort.scale(40); i++, number++) {
        byte[] junk = new byte[random.nextInt(40)];
        IntStream.range(0, junk.length)
            .forEach(
                at ->
                    junk[at] =
                        (byte) (random.nextInt(9) == 0 ? random.nextInt() : random.nextInt(4)));
        receiver.receiveAll(
            Forger.block(
                controlFlow,
                number,
                0,
                number,
                0,
                Forger.symbol(Content.CONTROL.id(), number, 0, Forger.record(junk))));
      }
    }
    receiver.advanceMillis(700_000);

    receiver.inbox.assertExactOrLost(Traffic.TRICKLE.messages);
    assertThat(receiver.inbox.losses).isNotEmpty();
  }

  @Test
  void theGoldenFlowIsRepairedFromItsControlFlowAlone() throws IOException {
    List<byte[]> messages = List.of("any".getBytes(UTF_8), "order".getBytes(UTF_8));
    List<Packet> packets =
        End.record(
            End.fec(2, 1).outage(Duration.ofSeconds(1)).numbering(() -> 0x0123_4567_89AB_CDEFL, 0),
            messages);

    assertThat(packets.stream().map(Packet::toString))
        .isEqualTo(GoldenPacketsTest.golden("v1-cover"));
    End receiver = End.receiving(Delivery.ORDERED);

    packets.stream()
        .filter(packet -> packet.block() > 0 || packet.flow() != 0x0123_4567_89AB_CDEFL)
        .forEach(receiver::receive);
    receiver.advanceMillis(3_000);

    receiver.inbox.assertExactInOrder(messages);
  }
}
