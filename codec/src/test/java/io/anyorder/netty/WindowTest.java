package io.anyorder.netty;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.Effort;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Inbox;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import io.anyorder.testkit.SenderSettings;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The window code on simulated links. */
@ExtendWith(LeakCheck.class)
class WindowTest {
  private final Link link = new Link();
  private final Random random = new Random(1);
  private final List<Long> delays = new ArrayList<>();
  private double loss;
  private double burst = 1;
  private boolean losing;
  private End sender;
  private End receiver;

  private static SenderSettings window(double loss, double burst) {
    return new SenderSettings()
        .eager(true)
        .window(new LinkLoss(loss, burst), 1e-4)
        .numbering(() -> 0x0123_4567_89AB_CDEFL, 0);
  }

  /** Sends at a steady pace over a link that delays by 20 to 30 ms, and ends the flow. */
  private List<byte[]> run(
      SenderSettings sending,
      ReceiverSettings receiving,
      int perSecond,
      int size,
      int seconds,
      IntConsumer eachMillisecond) {
    sender = link.addSender(sending);
    receiver = link.addReceiver(receiving);
    link.path(
        sent -> {
          losing =
              random.nextDouble()
                  < (burst == 1 ? loss : losing ? 1 - 1 / burst : loss / burst / (1 - loss));
          return losing ? new long[0] : new long[] {20 + random.nextInt(11)};
        });
    List<byte[]> messages = Messages.of(perSecond * seconds, size);
    long[] sentAt = new long[messages.size()];
    receiver.inbox.onMessage(
        message -> delays.add((receiver.now() - sentAt[(int) message.number()]) / 1_000_000));
    for (int millis = 0, next = 0; next < messages.size(); millis++) {
      eachMillisecond.accept(millis);
      for (; next < messages.size() && next * 1000L / perSecond <= millis; next++) {
        sentAt[next] = sender.now();
        sender.send(messages.get(next));
      }
      link.runMillis(1);
    }
    sender.channel.pipeline().close();
    link.runMillis(20_000);
    return messages;
  }

  private long percentile99() {
    return delays.stream().sorted().toList().get(delays.size() * 99 / 100);
  }

  private double cost() {
    return (double) sender.count(Counter.BYTES_SENT) / sender.count(Counter.MESSAGE_BYTES_SENT);
  }

  @ParameterizedTest
  @CsvSource({
    "0.10,1,20,2000,1000,1.34,40",
    "0.10,1,20,50,100,3.0,55",
    "0.05,8,100,2000,1000,1.36,105"
  })
  void itMeetsItsCostAndDelay(
      double linkLoss,
      double linkBurst,
      int latency,
      int perSecond,
      int size,
      double cost,
      int delay) {
    loss = linkLoss;
    burst = linkBurst;
    SenderSettings settings = window(loss, burst).latency(Duration.ofMillis(latency));

    List<byte[]> messages =
        run(
            settings,
            new ReceiverSettings().delivery(Delivery.EAGER),
            perSecond,
            size,
            10,
            millis -> {});

    receiver.inbox.assertExact(messages);
    assertThat(receiver.inbox.messages).allMatch(Inbox.Message::verified);
    assertThat(receiver.inbox.events).containsExactly(FlowEvent.Kind.STARTED, FlowEvent.Kind.ENDED);
    assertThat(cost()).isLessThanOrEqualTo(cost);
    assertThat(percentile99()).isLessThanOrEqualTo(delay);
    assertThat((double) receiver.count(Counter.PACKETS_REPAIRED) / messages.size())
        .isBetween(0.6 * loss, 1.4 * loss);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void adaptingFollowsAJumpInLossAndMakesNothingWait(boolean usesWindow) {
    loss = 0.01;
    SenderSettings settings =
        (usesWindow ? window(0.01, 1) : new SenderSettings().eager(true)).adapt(0.01, 1e-4);

    List<byte[]> messages =
        run(
            settings,
            new ReceiverSettings().delivery(Delivery.EAGER),
            1000,
            200,
            12,
            millis -> loss = millis < 4_000 ? 0.01 : 0.25);

    receiver.inbox.assertExact(messages);
    // What parity could not mend in the 1.5 s after the jump has been resent, and is late.
    delays.subList(4_000, 5_500).clear();
    assertThat(percentile99()).isLessThan(150);
  }

  @Test
  void longMessagesArriveInOrderUnderAKey() {
    loss = 0.1;
    SharedKey key = SharedKey.generate();

    List<byte[]> messages =
        run(
            window(0.12, 1).eager(false).key(key),
            new ReceiverSettings().key(key),
            20,
            30_000,
            2,
            millis -> {});

    receiver.inbox.assertExactInOrder(messages);
  }

  @Test
  void anOutageIsReportedAndTheFlowGoesOn() {
    List<byte[]> messages =
        run(
            window(0.05, 1),
            new ReceiverSettings(),
            2000,
            50,
            4,
            millis -> loss = millis > 500 && millis < 2_500 ? 1 : 0.05);

    receiver.inbox.assertExactOrLost(messages);
    receiver.inbox.assertInOrder();
    assertThat(receiver.inbox.lostNumbers()).hasSizeBetween(3_900, 4_100);
  }

  @Test
  void anyOneOrTwoPacketsMayBeLostInAnyOrder() {
    List<byte[]> messages = Messages.of(5, i -> 100 + 20 * i);
    List<Packet> packets = End.record(window(0.1, 1).mtu(256), messages);
    for (int first = 0; first < packets.size(); first++) {
      for (int second = first; second < packets.size(); second++) {
        List<Packet> arriving = new ArrayList<>(packets);
        arriving.removeAll(List.of(packets.get(first), packets.get(second)));
        Collections.shuffle(arriving, random);
        End end = End.receiving(Delivery.ORDERED);

        end.receiveAll(arriving);

        end.inbox.assertExactInOrder(messages);
      }
    }
  }

  @Test
  void wrongPacketsWithValidChecksumsDeliverNothingWrongAndStayWithinTheMemory() {
    List<byte[]> messages = Messages.of(Effort.scale(20_000), i -> 130 + i % 40);
    End end = End.receiving(new ReceiverSettings().delivery(Delivery.EAGER).memory(1 << 20));
    End source = End.sending(window(0.1, 1).mtu(256));
    messages.forEach(source::send);
    source.close();

    for (Packet packet : source.socket.takePackets()) {
      double fate = random.nextDouble();
      if (fate > 0.05) {
        end.receive(fate < 0.06 ? alter(packet) : packet.bytes());
      }
      assertThat(end.bufferedBytes()).isLessThanOrEqualTo(1 << 20);
    }
    end.advanceMillis(20_000);

    end.inbox.assertExactOrLost(messages);
    assertThat(end.count(Counter.PACKETS_SUBSTITUTED)).isPositive();
    assertThat(end.inbox.lostNumbers()).hasSizeLessThan(messages.size() / 200);
    end.close();
    assertThat(end.bufferedBytes()).isZero();
  }

  private byte[] alter(Packet packet) {
    byte[] body = packet.body();
    body[random.nextInt(random.nextBoolean() ? 20 : body.length)] ^=
        (byte) (1 + random.nextInt(255));
    return Packet.withChecksum(body);
  }

  @Test
  void theGoldenFlowDecodesFromItsRepairPacketsAlone() throws IOException {
    List<byte[]> messages = List.of("any".getBytes(UTF_8), "order".getBytes(UTF_8));
    End source = End.sending(window(0.2, 1));
    messages.forEach(source::send);
    source.close();
    List<Packet> packets = source.socket.takePackets();

    assertThat(packets.stream().map(Packet::toString))
        .isEqualTo(GoldenPacketsTest.golden("v1-window"));
    End end = End.receiving(Delivery.ORDERED);

    packets.stream().filter(packet -> packet.tag() > 0).forEach(end::receive);

    end.inbox.assertExactInOrder(messages);
  }
}
