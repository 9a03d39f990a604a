package io.anyorder.protocol.internal.feedback;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.MockSocket;
import io.anyorder.testkit.SenderSettings;
import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Datagrams at 2.6 Mbit/s, from a sender that adapts, on a link with a queue of 10 ms. */
@SuppressWarnings("FutureReturnValueIgnored")
class ParityBrakeTest {
  private static final double OFFERED = 2.6e6;

  private final Link link = new Link();
  private final Random random = new Random(1);
  private End sender;
  private End receiver;
  private long limit = Long.MAX_VALUE;
  private double loss;
  private long freeAt;
  private long wireBits;

  @ParameterizedTest
  @CsvSource({
    "false, 2000000, 0",
    "true, 2000000, 0",
    "false, 2000000, 5",
    "true, 2000000, 5",
    "false, 1000000, 0",
    "true, 1000000, 5",
    "false, 2500000, 5"
  })
  void aFullLinkGetsLittleParityUntilItHasRoom(boolean window, long rate, int cleanSeconds) {
    start(window);
    run(cleanSeconds);
    limit = rate;
    run(5);
    assertThat(run(20)).isLessThan(1.5 * OFFERED);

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
    if (queuedMillis > 10) {
      return new long[0];
    }
    freeAt = Math.max(freeAt, sent.time()) + bits * 1_000_000_000L / limit;
    return random.nextDouble() < loss ? new long[0] : new long[] {20 + queuedMillis};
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
      sender.send(new byte[975]);
      link.runMillis(3);
    }
    return (double) wireBits / Math.max(1, seconds);
  }
}
