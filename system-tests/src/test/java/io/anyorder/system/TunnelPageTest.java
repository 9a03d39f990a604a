package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** A client's page is about its paths, and a server's about its clients. */
class TunnelPageTest extends InBrowser {
  private static final String CLIENT = "tunnel --udp-in 127.0.0.1:0 ";

  @Test
  void aClientShowsACutPathAndWhatAnOutageHasCost() throws Exception {
    Job far = start(RECEIVE).listening();
    Job server = start("tunnel --listen 127.0.0.1:0 --udp-out " + far.address()).listening();
    var isCut = new AtomicBoolean();
    var isDown = new AtomicBoolean();
    Relay first = relay(server, number -> isCut.get(), number -> isCut.get());
    Relay second = relay(server, number -> isDown.get() || number % 40 == 39);
    Job client =
        start(CLIENT + METRICS + " --to " + first.address() + " --to " + second.address())
            .listening();
    browser.open(pageOf(client));
    browser.shows("#link.good", "All 2 paths are up");
    browser.shows("#margin.unknown", "Not known");
    assertThat(browser.text("#paths")).doesNotContain("Allowed", "Loss", "Round trip");

    isCut.set(true);
    send(1000, client);
    browser.shows("#link.warning", "1 of 2 paths is up");
    browser.shows("#events", "path down\tnone\t1");
    browser.shows("#rates", "path 2, sent");
    assertThat(browser.text("#paths tr:nth-child(2)"))
        .contains(first.address(), "down")
        .doesNotContain("%", " ms");
    assertThat(browser.text("#paths tr:nth-child(3)")).contains(second.address(), "up", "%");
    assertThat(browser.photograph("tunnel")).isTrue();

    isDown.set(true);
    browser.shows("#whole.good", "No loss is known here");
    send(800, client);
    browser.shows("#whole.warning", "datagrams lost");
    Job.await(
        () -> "most of them in " + browser.text("#whole"),
        () -> browser.text("#whole").matches("(?s).*At least (7..|800) datagrams.*"));
    assertPromtoolIsSilent(
        client,
        start("proxy --listen 127.0.0.1:0 " + METRICS + " --to " + far.address()).listening());
  }

  @Test
  void aServerKeepsEachKeyAndNoClientHidesAnother() throws Exception {
    start("keygen van.key").endsWith(0);
    start("keygen ship.key").endsWith(0);
    Job far = start(RECEIVE).listening();
    Job server =
        start(
                "tunnel --listen 127.0.0.1:0 --key van.key --key ship.key "
                    + METRICS
                    + " --udp-out "
                    + far.address())
            .listening();
    var random = new Random(1);
    Relay lossy = relay(server, number -> random.nextDouble() < 0.4);
    Job bad = start(CLIENT + "--key van.key --to " + lossy.address()).says("connected");
    Job good = start(CLIENT + "--key van.key --to " + server.address()).says("connected");
    Job ship = start(CLIENT + "--key ship.key --to " + server.address()).says("connected");
    send(600, bad, good, ship);

    browser.open(pageOf(server));
    browser.shows("#link.good", "3 clients are connected");
    browser.shows("#margin.warning", "This concerns the key van.");
    assertThat(browser.text("#clients")).containsPattern("van\tconnected\t2\t.*loses [345]");
    ship.stop().endsWith(0);
    browser.shows("#clients", "ship\tnot connected");
    assertThat(browser.text("#clients")).containsPattern("ship\tnot connected\t.* kB");
    browser.shows("#rates", "ship, received");
    assertThat(browser.text("#events")).contains("path up\tship\t1");
    assertThat(browser.photograph("server")).isTrue();
    assertPromtoolIsSilent(server);
  }

  /** Sends each client that many datagrams, at about 200 a second. */
  private static void send(int count, Job... clients) throws Exception {
    try (var socket = new DatagramSocket()) {
      for (int i = 0; i < count; i++) {
        for (Job client : clients) {
          socket.send(new DatagramPacket(new byte[500], 500, client.socketAddress()));
        }
        Thread.sleep(5);
      }
    }
  }
}
