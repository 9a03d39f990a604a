package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.fec.Planner;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.Effort;
import io.anyorder.testkit.End;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.MockSocket;
import io.anyorder.testkit.SenderSettings;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A sender that asks for reports, on simulated links. */
@ExtendWith(LeakCheck.class)
class AdaptTest {
  private static final double RISK = 1e-9;
  private static final long RATE = 20_000_000;
  private static final SharedKey KEY = SharedKey.of(Messages.bytes(1, 32));

  private record Shape(int data, int parity) {}

  private final Link link = new Link();
  private final Random random = new Random(1);
  private final List<Shape> blocks = new ArrayList<>();
  private final List<byte[]> reports = new ArrayList<>();
  private final Set<ByteBuffer> places = new HashSet<>();
  private End sender;
  private End receiver;
  private double loss;
  private double burst = 1;
  private boolean losing;
  private long limit = Long.MAX_VALUE;
  private long queueMillis;
  private long linkFreeAt;
  private boolean hasReturnPath = true;
  private boolean saturated = true;
  private long wireBytes;

  private void start(SenderSettings sending, ReceiverSettings receiving) {
    sender = link.addSender(sending.numbering(() -> 7, 0).rate(RATE));
    receiver = link.addReceiver(receiving);
    receiver.inbox.onMessage(message -> receiver.inbox.messages.clear());
    link.path(sent -> sent.to().equals(End.SENDER) ? back(sent) : forward(sent));
  }

  private void start() {
    start(adapting(), new ReceiverSettings());
  }

  private static SenderSettings adapting() {
    return new SenderSettings().adapt(0.05, RISK).latency(Duration.ofMillis(100));
  }

  @AfterEach
  void close() {
    sender.close();
    sender.socket.take();
    receiver.close();
    assertThat(receiver.bufferedBytes()).isZero();
  }

  private long[] back(MockSocket.Sent report) {
    reports.add(report.bytes());
    return hasReturnPath && random.nextDouble() >= loss ? new long[] {20} : new long[0];
  }

  private long[] forward(MockSocket.Sent sent) {
    ByteBuffer header = ByteBuffer.wrap(sent.bytes());
    assertThat(places.add(ByteBuffer.wrap(Arrays.copyOfRange(sent.bytes(), 10, 16))))
        .as("nothing is sent again")
        .isTrue();
    if ((header.get(1) & 0x20) != 0 && header.getShort(14) == header.getShort(16)) {
      blocks.add(new Shape(header.getShort(16), header.getShort(18)));
    }
    wireBytes += sent.bytes().length + 28;
    long queued = Math.max(0, linkFreeAt - sent.time()) / 1_000_000;
    if (queued > queueMillis) {
      return new long[0];
    }
    linkFreeAt =
        Math.max(linkFreeAt, sent.time()) + (sent.bytes().length + 28) * 8_000_000_000L / limit;
    losing =
        random.nextDouble()
            < (burst == 1 ? loss : losing ? 1 - 1 / burst : loss / burst / (1 - loss));
    return losing ? new long[0] : new long[] {queued + 20 + (burst == 1 ? random.nextInt(11) : 0)};
  }

  /** Returns the wire rate. */
  private double run(double seconds) {
    wireBytes = 0;
    blocks.clear();
    for (int millis = 0; millis < seconds * 1000; millis += 10) {
      if (!saturated) {
        sender.send(new byte[8_000]);
      }
      while (saturated && sender.channel.isWritable()) {
        sender.send(new byte[20_000]);
      }
      link.runMillis(10);
    }
    return wireBytes * 8 / seconds;
  }

  /** The parity of the last run's blocks, over what the planner gives them for this link. */
  private double parityAgainst(double trueLoss) {
    Planner planner = Planner.of(trueLoss, burst, RISK);
    assertThat(blocks).isNotEmpty();
    return (double) blocks.stream().mapToInt(Shape::parity).sum()
        / blocks.stream().mapToInt(block -> planner.parityFor(block.data)).sum();
  }

  static Stream<Arguments> seeds() {
    return IntStream.range(0, Effort.scale(3))
        .boxed()
        .flatMap(i -> Stream.of(Arguments.of(1 + i, true), Arguments.of(4 + i, false)));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void parityFollowsTheLossUpAndDownAndFallsBackWithoutReports(long seed, boolean bulk) {
    random.setSeed(seed);
    saturated = bulk;
    start();
    for (double next : new double[] {0.01, 0.25, 0.01}) {
      loss = next;
      run(1.5);
      run(0.5);
      blocks.subList(0, blocks.size() - 1).clear();
      if (receiver.now() > 3e9) {
        assertThat(parityAgainst(loss)).as("2 s after %s", loss).isBetween(0.85, 1.8);
      }
      run(4);
      double rate = run(3);
      assertThat(parityAgainst(loss)).as("settled at %s", loss).isBetween(0.95, 1.3);
      assertThat(rate).isGreaterThan(bulk ? 0.95 * RATE : 0);
    }
    hasReturnPath = false;
    run(2.5);
    run(1);
    assertThat(parityAgainst(0.05)).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({"0.5, 100, 0", "0.5, 2, 0", "0.3, 20, 0.02", "0.8, 500, 0.01"})
  void itSettlesNearABottleneckInsteadOfAddingParity(double share, long queue, double linkLoss) {
    limit = (long) (share * RATE);
    queueMillis = queue;
    loss = linkLoss;
    start();
    run(8);
    assertThat(run(20) / limit).isBetween(0.85, 1.05);
    assertThat(parityAgainst(0.05)).isLessThan(1);
    assertThat(receiver.inbox.losses).isEmpty();
  }

  @Test
  void itFollowsABottleneckThatComesAndGoes() {
    queueMillis = 50;
    start();
    run(4);
    limit = RATE / 2;
    run(4);
    assertThat(run(4) / limit).isBetween(0.8, 1.05);
    limit = Long.MAX_VALUE;
    run(10);
    assertThat(run(2)).isGreaterThan(0.95 * RATE);
  }

  @Test
  void itLearnsThatLossComesInBursts() {
    loss = 0.05;
    burst = 8;
    start();
    run(25);
    assertThat(run(5)).isGreaterThan(0.8 * RATE);
    assertThat(parityAgainst(loss)).isBetween(0.85, 1.4);
  }

  @Test
  void parityStaysWithinItsCap() {
    loss = 0.25;
    start(adapting().maxOverhead(0.2), new ReceiverSettings());
    run(6);
    assertThat(blocks)
        .allMatch(block -> block.parity <= 0.2 * block.data)
        .anyMatch(block -> block.parity > 0.19 * block.data);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void noReportIsSentUnlessTheSenderAsksAndTheReceiverAllowsIt(boolean asks) {
    start(asks ? adapting() : new SenderSettings(), new ReceiverSettings().silent(asks));
    run(3);
    assertThat(run(1)).isGreaterThan(0.95 * RATE);
    assertThat(reports).isEmpty();
  }

  @Test
  void reportsAreFewAndSmallerThanTheReceivedTraffic() {
    start(adapting().latency(Duration.ZERO), new ReceiverSettings());
    for (int i = 0; i < 2000; i++) {
      sender.send(new byte[0]);
      link.runMillis(i < 1990 ? 1 : 700);
      assertThat(reports.size() * 60L).isLessThanOrEqualTo(receiver.count(Counter.BYTES_RECEIVED));
    }
    assertThat(reports).hasSizeBetween(15, 35).allMatch(report -> report.length == 60);
  }

  @Test
  void withAKeyOnlyFreshAuthenticReportsCountAndEachReceiverHasItsOwnKey() {
    start(adapting().key(KEY), new ReceiverSettings().key(KEY));
    run(1);
    receiver.close();
    receiver = link.addReceiver(new ReceiverSettings().key(KEY));
    run(1);
    long taken = sender.count(Counter.REPORTS_RECEIVED);
    hasReturnPath = false;
    run(0.5);
    assertThat(taken).isGreaterThan(4);
    assertThat(reports.stream().map(report -> ByteBuffer.wrap(report).getLong(16)).distinct())
        .hasSize(2);

    taken = sender.count(Counter.REPORTS_RECEIVED);
    byte[] unseen = reports.get(reports.size() - 1);
    for (int at = 0; at < unseen.length; at++) {
      byte[] altered = unseen.clone();
      altered[at] ^= 1;
      sender.receive(altered, End.RECEIVER);
    }
    assertThat(sender.count(Counter.REPORTS_RECEIVED)).isEqualTo(taken);
    sender.receive(unseen, End.RECEIVER);
    sender.receive(unseen, End.RECEIVER);
    assertThat(sender.count(Counter.REPORTS_RECEIVED)).isEqualTo(taken + 1);
  }
}
