package io.anyorder.protocol.internal.feedback;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.Effort;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.MockSocket;
import io.anyorder.testkit.SenderSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Datagrams at 2.6 Mbit/s, from a sender that adapts, on a link with a queue. */
@SuppressWarnings("FutureReturnValueIgnored")
class LiveRateControllerTest {
  private static final double OFFERED = 2.6e6;

  /** It takes a burst of 10 ms, and delays nothing. */
  private static final int POLICER = 0;

  private final Link link = new Link();
  private final Random random = new Random(1);
  private End sender;
  private End receiver;
  private long limit = Long.MAX_VALUE;
  private double loss;
  private long freeAt;
  private long wireBits;
  private long queueMillis = 10;
  private long written;

  static Stream<Arguments> fullLinks() {
    List<Arguments> links = new ArrayList<>();
    for (long rate : new long[] {1_000_000, 2_000_000, 2_500_000}) {
      for (int queue : new int[] {POLICER, 10, 300}) {
        for (int cleanSeconds : new int[] {0, 5}) {
          links.add(Arguments.of(false, rate, queue, cleanSeconds));
          links.add(Arguments.of(true, rate, queue, cleanSeconds));
        }
      }
    }
    int step = Math.max(1, 5 / Effort.scale(1));
    return IntStream.range(0, links.size()).filter(at -> at % step == 0).mapToObj(links::get);
  }

  @ParameterizedTest
  @MethodSource("fullLinks")
  void aFullLinkGetsAboutItsRateUntilItHasRoom(
      boolean window, long rate, int queue, int cleanSeconds) {
    start(window);
    run(cleanSeconds);
    limit = rate;
    queueMillis = queue;
    long before = receiver.count(Counter.MESSAGE_BYTES_DELIVERED);
    double wire = run(60) / rate;
    double delivered = (receiver.count(Counter.MESSAGE_BYTES_DELIVERED) - before) * 8.0 / 60 / rate;
    assertThat(wire).isLessThan(rate < 2_000_000 ? 1.5 : 1.25);
    assertThat(delivered).isGreaterThan(rate < 2_000_000 ? 0.6 : 0.75);

    limit = Long.MAX_VALUE;
    loss = 0.2;
    run(15);
    assertThat(deliveredShare(4)).isGreaterThan(0.99);
  }

  @ParameterizedTest
  @CsvSource({"false, 1", "true, 1", "false, 2", "true, 2", "false, 3", "true, 3"})
  void lossThatTheLinkHasAnywayIsStillRepaired(boolean window, long seed) {
    random.setSeed(seed);
    start(window);
    for (double next : new double[] {0.3, 0.05, 0.2, 0.4, 0.1, 0.5}) {
      loss = next;
      run(3);
      assertThat(deliveredShare(4)).as("at a loss of %s", loss).isGreaterThan(0.97);
    }
  }

  @AfterEach
  void close() {
    sender.close();
    sender.socket.take();
    receiver.close();
  }

  private void start(boolean window) {
    var settings = new SenderSettings();
    sender =
        link.addSender(
            (window ? settings.window(new LinkLoss(0.05, 1), 1e-6) : settings)
                .adapt(0.05, 1e-6)
                .eager(true)
                .latency(Duration.ofMillis(50))
                .numbering(() -> 7, 0)
                .rate(100_000_000));
    receiver = link.addReceiver(new ReceiverSettings());
    receiver.inbox.onMessage(message -> receiver.inbox.messages.clear());
    link.path(sent -> sent.to().equals(End.SENDER) ? new long[] {20} : forward(sent));
  }

  private long[] forward(MockSocket.Sent sent) {
    long bits = 8L * (sent.bytes().length + 28);
    wireBits += bits;
    long queuedMillis = Math.max(0, freeAt - sent.time()) / 1_000_000;
    if (queuedMillis > Math.max(10, queueMillis)) {
      return new long[0];
    }
    freeAt = Math.max(freeAt, sent.time()) + bits * 1_000_000_000L / limit;
    return random.nextDouble() < loss
        ? new long[0]
        : new long[] {20 + Math.min(queueMillis, queuedMillis)};
  }

  private double deliveredShare(int seconds) {
    long before = receiver.count(Counter.MESSAGES_DELIVERED);
    run(seconds);
    return (receiver.count(Counter.MESSAGES_DELIVERED) - before) / (seconds * 1000 / 3.0);
  }

  /** Returns the rate on the wire. */
  private double run(int seconds) {
    wireBits = 0;
    for (int millis = 0; millis < seconds * 1000; millis += 3) {
      // Like a daemon, this drops what would wait for long.
      if (written - sender.count(Counter.MESSAGES_SENT) < 100) {
        sender.send(new byte[975]);
        written++;
      }
      link.runMillis(3);
    }
    return (double) wireBits / Math.max(1, seconds);
  }
}
