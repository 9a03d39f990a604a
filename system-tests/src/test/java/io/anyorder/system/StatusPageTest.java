package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.api.parallel.Resources;

/** The status page of real daemons, in a browser. A browser would starve the other tests. */
@ResourceLock(Resources.GLOBAL)
class StatusPageTest extends OnLoopback {
  private static final String RECEIVE = "receive --listen 127.0.0.1:0 --out inbox ";
  private static final String TAG = "<img src=x onerror=document.body.remove()>";

  private Browser browser;

  @BeforeEach
  void openBrowser() {
    browser = new Browser(folder);
  }

  @AfterEach
  void closeBrowser() {
    browser.close();
  }

  @Test
  void aHealthyLinkGoesSilentAndThenItsReceiverStops() throws Exception {
    Files.writeString(
        folder.resolve("send.toml"),
        "[channel.backups]\nwatch = 'backups'\n[channel.exports]\nwatch = 'exports'\n");
    randomFile("backups/disk.img", 12_000_000);
    randomFile("exports/readings.csv", 300_000);
    Job receiver = start(RECEIVE + METRICS).listening();
    Relay link = relay(receiver, number -> number % 50 == 49);
    Job sender =
        start(
            "send --adapt=false --config send.toml --rate 5M --loss 10% "
                + METRICS
                + " --to "
                + link.address());

    browser.open(pageOf(sender));
    browser.shows("#link.good", "Packets leave this host");
    browser.shows("#files", "disk.img");
    assertThat(browser.photograph("sender")).isTrue();
    browser.open(pageOf(receiver));
    browser.shows("#link.good", "The link is alive");
    browser.shows("#whole.good", "Nothing is missing");
    browser.shows("#margin.good", "Parity to spare");
    browser.shows("#files", "disk.img");
    browser.shows("#events", "readings.csv");
    browser.shows("#rates", "channel backups");
    browser.shows("#losses", "lost on the link");
    assertThat(browser.text("#channels")).contains("backups", "exports");
    assertThat(browser.count("svg rect")).isZero();
    assertThat(browser.photograph("healthy")).isTrue();
    assertPromtoolIsSilent(receiver, sender);

    sender.signal("STOP");
    browser.shows("#link.bad", "The link is silent");
    browser.shows("#rates", "outage");
    assertThat(browser.count("svg rect")).isEqualTo(2);
    assertThat(browser.photograph("silent")).isTrue();

    receiver.signal("STOP");
    browser.shows("#stale", "The daemon does not answer");
    assertThat(browser.photograph("stopped")).isTrue();
    receiver.signal("CONT");
    sender.signal("CONT");
    browser.shows("#link.good", "The link is alive");
    assertThat(browser.text("#stale")).isEmpty();
  }

  @Test
  void aMissingFileNamedLikeATagStaysTextAndItsListBringsIt() throws Exception {
    randomFile("t/" + TAG, 2_000_000);
    Job receiver = start(RECEIVE + METRICS).listening();
    start(
            "send --adapt=false --outage 0s --rate 20M --to "
                + relay(receiver, Relay.outage(300, 1200)).address()
                + " t")
        .endsWith(0);

    browser.open(pageOf(receiver));
    browser.shows("#whole.bad", "1 file is missing");
    browser.shows("#missing", "t/" + TAG);
    browser.shows("#events", "t/" + TAG);
    assertThat(browser.count("img")).isZero();
    assertThat(browser.photograph("missing")).isTrue();
    browser.click("#missing a");
    awaitFile("missing.txt");

    browser.open(pageOf(receiver).replace("127.0.0.1", "other.example"));
    browser.shows("#missing", "1 file");
    assertThat(browser.text("body"))
        .contains("Names are hidden")
        .doesNotContain("onerror", "Download the list for");

    start("send --only missing.txt --to " + receiver.address() + " t").endsWith(0);
    awaitFile("inbox/t/" + TAG);
    assertSame("inbox/t/" + TAG, "t/" + TAG);
    browser.shows("#whole.good", "Nothing is missing");
    assertThat(browser.text("#missing")).isEmpty();
  }

  @Test
  void aTunnelShowsThatOneOfItsTwoPathsIsCut() throws Exception {
    Job far = start(RECEIVE).listening();
    Job server =
        start("tunnel --listen 127.0.0.1:0 " + METRICS + " --udp-out " + far.address()).listening();
    var isCut = new AtomicBoolean();
    Relay first = relay(server, number -> isCut.get(), number -> isCut.get());
    Relay second = relay(server, number -> number % 40 == 39);
    Job client =
        start(
                "tunnel --udp-in 127.0.0.1:0 "
                    + METRICS
                    + " --to "
                    + first.address()
                    + " --to "
                    + second.address())
            .listening();
    randomFile("f", 30_000_000);
    start("send --rate 2M --mtu 1200 --to " + client.address() + " f");

    browser.open(pageOf(client));
    browser.shows("#link.good", "All 2 paths are up");
    browser.shows("#rates", "path 2");
    isCut.set(true);

    browser.shows("#link.warning", "1 of 2 paths are up");
    browser.shows("#events", "path down");
    assertThat(browser.text("#paths tr:nth-child(2)")).contains(first.address(), "down");
    assertThat(browser.text("#paths tr:nth-child(3)")).contains(second.address(), "up");
    assertThat(browser.photograph("tunnel")).isTrue();
    assertPromtoolIsSilent(
        client,
        server,
        start("proxy --listen 127.0.0.1:0 " + METRICS + " --to " + far.address()).listening());
  }

  private static String pageOf(Job daemon) throws Exception {
    return daemon.after("status page at ");
  }

  private void assertPromtoolIsSilent(Job... daemons) throws Exception {
    for (Job daemon : daemons) {
      Job promtool = new Job(new ProcessBuilder("promtool", "check", "metrics"), folder);
      promtool.type(daemon.metrics()).endInput().endsWith(0);
      assertThat(promtool.out() + promtool.err()).isEmpty();
    }
  }
}
