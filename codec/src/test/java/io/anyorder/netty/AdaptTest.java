package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.Bottleneck;
import io.anyorder.testkit.End;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.SenderSettings;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A sender that asks one receiver for acknowledgements, on simulated links. */
@ExtendWith(LeakCheck.class)
class AdaptTest {
  private static final long RATE = 20_000_000;
  private static final SharedKey KEY = SharedKey.of(Messages.bytes(1, 32));

  private final Link link = new Link();
  private final Bottleneck forth = new Bottleneck(1);
  private final Bottleneck back = new Bottleneck(2);
  private final List<byte[]> sent = new ArrayList<>();
  private final List<byte[]> acks = new ArrayList<>();
  private End sender;
  private End receiver;
  private InetSocketAddress recipient = End.RECEIVER;

  @AfterEach
  void close() {
    sender.close();
    sender.socket.take();
    receiver.close();
    assertThat(receiver.bufferedBytes()).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "0.5, 100, 0, 1",
    "0.5, 2, 0, 1",
    "0.3, 20, 0.02, 1",
    "0.8, 500, 0.01, 1",
    "0.5, 50, 0.25, 1",
    "0.5, 50, 0.05, 8"
  })
  void itFillsABottleneckAndResendsLittleMoreThanIsLost(
      double share, long queue, double loss, double burst) {
    forth.rate((long) (share * RATE), queue).loss(loss).burst(burst);
    back.loss(loss);
    start(adapting(), new ReceiverSettings());
    saturate(4);

    assertThat(saturate(8) / (share * RATE)).isBetween(0.8, 1.05);
    finish();
    assertThat(forth.bytes() * (1 - loss) / sentBytes()).isLessThan(1.2);
  }

  @Test
  void itFollowsABottleneckThatComesAndGoesAndStaysWithinItsCap() {
    start(adapting(), new ReceiverSettings());
    saturate(2);
    forth.rate(RATE / 2, 50);
    saturate(3);
    assertThat(saturate(2) / RATE).isBetween(0.4, 0.53);
    forth.rate(Long.MAX_VALUE, 50);
    saturate(4);
    assertThat(saturate(2) / RATE).isBetween(0.95, 1.01);
    finish();
  }

  @Test
  void aLiveMessageHasParityInAdvance() {
    forth.loss(0.1);
    start(adapting(), new ReceiverSettings());
    int late = 0;
    for (int i = 0; i < 1000; i++) {
      write(100);
      link.runMillis(50);
      late += receiver.inbox.messages.size() < sent.size() ? 1 : 0;
      link.runMillis(250);
    }
    assertThat(late).isLessThan(20);
    finish();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void nothingIsLostInAnOutage(boolean usesWindow) {
    SenderSettings settings = adapting().rate(RATE / 10);
    start(
        usesWindow ? settings.window(new LinkLoss(0.05, 1), 1e-4) : settings,
        new ReceiverSettings());
    saturate(2);
    forth.loss(1);
    back.loss(1);
    saturate(120);
    forth.loss(0.01);
    back.loss(0.3);
    saturate(2);
    finish();
    assertThat(receiver.inbox.events).containsExactly(FlowEvent.Kind.STARTED);
  }

  @Test
  void itGoesOnOneWayIfTheWayBackDies() {
    forth.rate(RATE / 10, 50).loss(0.03);
    start(adapting(), new ReceiverSettings().memory(32 << 20));
    saturate(3);
    back.loss(1);
    saturate(160);
    assertThat(saturate(5) / (RATE / 10.0)).isBetween(0.6, 1.0);
    finish();
  }

  @Test
  void aBlockThatBeganBeforeALateFirstAnswerHasItsParity() {
    forth.loss(0.03);
    back.loss(1);
    start(adapting().rate(RATE / 10), new ReceiverSettings());
    saturate(3);
    back.loss(0);
    saturate(20);
    finish();
  }

  @Test
  void aGapFromBeforeTheFirstAnswerIsReportedAndHoldsNothingUp() {
    forth.loss(1);
    start(adapting().rate(RATE / 10), new ReceiverSettings());
    saturate(3);
    forth.loss(0);
    saturate(10);
    link.runMillis(2000);
    assertThat(receiver.inbox.losses).isNotEmpty();
    receiver.inbox.assertExactOrLost(sent);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void nothingComesBackUnlessTheSenderAsksAndTheReceiverAllowsIt(boolean asks) {
    forth.loss(0.05);
    start(asks ? adapting() : new SenderSettings().rate(RATE), new ReceiverSettings().silent(asks));
    assertThat(saturate(0.5) / RATE).isGreaterThan(0.95);
    assertThat(saturate(2) / RATE).isGreaterThan(0.95);
    finish();
    assertThat(acks).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void noAddressIsSentMoreThanItHasSent(boolean hasKey) {
    SharedKey key = hasKey ? KEY : null;
    start(adapting().latency(Duration.ZERO).key(key), new ReceiverSettings().key(key));
    for (int i = 0; i < 500; i++) {
      write(0);
      link.runMillis(i % 100 == 0 ? 700 : 7);
      assertThat(acks.stream().mapToLong(ack -> ack.length).sum())
          .isLessThanOrEqualTo(receiver.count(Counter.BYTES_RECEIVED));
    }
    finish();
    assertThat(acks).hasSizeGreaterThan(100);
  }

  @Test
  void twoReceiversBehindOneAddressMakeItOneWay() {
    End other = link.add(End.address(3), MultisetCodec.builder().build());
    start(adapting(), new ReceiverSettings());
    link.group(End.address(4), End.RECEIVER);
    link.group(End.address(4), other.address);
    recipient = End.address(4);
    forth.loss(0.03);
    write(10);
    link.runMillis(500);
    saturate(2);
    finish();
    link.runMillis(1000);
    other.inbox.assertExactInOrder(sent);
    other.close();
  }

  private static SenderSettings adapting() {
    return new SenderSettings().adapt(0.05, 1e-9).rate(RATE);
  }

  private void start(SenderSettings sending, ReceiverSettings receiving) {
    sender = link.addSender(sending);
    receiver = link.addReceiver(receiving);
    link.path(
        datagram -> {
          if (datagram.to().equals(End.SENDER)) {
            acks.add(datagram.bytes());
          }
          return (datagram.to().equals(End.SENDER) ? back : forth).delays(datagram);
        });
  }

  private void write(int size) {
    sent.add(Messages.bytes(sent.size(), size));
    sender.write(sent.get(sent.size() - 1), recipient);
    sender.channel.pipeline().flush();
  }

  /** Returns the rate on the wire. */
  private double saturate(double seconds) {
    long before = forth.bytes();
    for (int millis = 0; millis < seconds * 1000; millis += 10) {
      while (sender.channel.isWritable()) {
        write(20_000);
      }
      link.runMillis(10);
    }
    return (forth.bytes() - before) * 8 / seconds;
  }

  private double sentBytes() {
    return sent.stream().mapToLong(message -> message.length).sum();
  }

  private void finish() {
    for (int left = 2000; left > 0 && receiver.inbox.messages.size() < sent.size(); left--) {
      link.runMillis(100);
    }
    receiver.inbox.assertExactInOrder(sent);
  }
}
