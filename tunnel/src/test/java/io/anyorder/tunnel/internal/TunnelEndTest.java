package io.anyorder.tunnel.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import io.anyorder.tunnel.internal.session.SessionSettings;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** Both ends on loopback. Nothing calls {@link TunnelEnd#await}. */
class TunnelEndTest {
  private static final InetSocketAddress LOOPBACK = new InetSocketAddress("127.0.0.1", 0);
  private static final SharedKey KEY = SharedKey.generate();
  private static final SessionSettings SETTINGS =
      new SessionSettings(
          new LinkLoss(0, 1),
          1,
          10_000_000,
          1280,
          Duration.ofMillis(20),
          Duration.ZERO,
          CipherSuite.AES,
          true);

  private final BlockingQueue<Event> clientEvents = new LinkedBlockingQueue<>();
  private final BlockingQueue<Event> serverEvents = new LinkedBlockingQueue<>();

  @Test
  void reportsEachPathAtItsNumberAndKeepsItsFiguresAfterClosing() throws Exception {
    try (var target = new DatagramSocket(LOOPBACK);
        var silent = new DatagramSocket(LOOPBACK);
        var program = new DatagramSocket(LOOPBACK);
        var server =
            new TunnelServer(
                LOOPBACK,
                destination(target.getLocalSocketAddress()),
                Long.MAX_VALUE,
                Map.of("van", KEY),
                new Status(serverEvents::add))) {
      var dead = new UplinkSettings("", destination(silent.getLocalSocketAddress()), false);
      var live = new UplinkSettings("", destination(server.address()), false);
      var client =
          new TunnelClient(
              LOOPBACK,
              List.of(dead, live, dead),
              SETTINGS,
              Map.of("van", KEY),
              new Status(clientEvents::add));
      try (client) {
        assertThat(client.stats().paths())
            .extracting(Stats::name)
            .containsExactly(dead.name(), live.name(), dead.name());
        program.send(new DatagramPacket(new byte[100], 100, client.address()));
        target.setSoTimeout(10_000);
        target.receive(new DatagramPacket(new byte[100], 100));
        assertThat(eventsUntilLinkUp(clientEvents))
            .contains(new Event.PathChanged(2, live.name(), "van", true));
        eventsUntilLinkUp(serverEvents);

        assertThat(server.stats().keys()).extracting(Stats::name).containsExactly("van");
        Stats key = server.stats().keys().get(0);
        assertThat(key.get(Counter.MESSAGES_DELIVERED)).isOne();
        assertThat(key.paths()).extracting(path -> path.get(Metric.UP)).containsExactly(0L, 1L);
      }
      client.close();

      Stats stats = client.stats();
      assertThat(stats.counters()).containsOnlyKeys(Counter.values());
      assertThat(stats.get(Metric.SESSIONS_OPENED)).isOne();
      assertThat(stats.paths()).extracting(path -> path.get(Metric.UP)).containsExactly(0L, 1L, 0L);
      assertThat(stats.paths().get(1).get(Counter.BYTES_SENT)).isGreaterThan(100);
      assertThat(stats.paths().get(1).get(Metric.PAYLOAD_LIMIT)).isEqualTo(1232);
      while (!(next(serverEvents) instanceof Event.LinkDown)) {
        // The client's stop has left before its sockets closed.
      }
    }
  }

  private static Destination destination(SocketAddress address) throws IOException {
    return new Destination((InetSocketAddress) address, null, Status.silent());
  }

  private static List<Event> eventsUntilLinkUp(BlockingQueue<Event> events)
      throws InterruptedException {
    List<Event> earlier = new ArrayList<>();
    for (Event event; !((event = next(events)) instanceof Event.LinkUp); ) {
      earlier.add(event);
    }
    return earlier;
  }

  private static Event next(BlockingQueue<Event> events) throws InterruptedException {
    Event event = events.poll(10, TimeUnit.SECONDS);
    assertThat(event).isNotNull();
    return event;
  }
}
