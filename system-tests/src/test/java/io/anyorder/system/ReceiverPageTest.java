package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** A receiver's page warns in time, and says what is missing and how to get it. */
class ReceiverPageTest extends InBrowser {
  private static final String TAG = "<img src=x onerror=document.body.remove()>";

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

    browser.open(pageOf(receiver));
    browser.shows("#link.good", "The link is alive");
    browser.shows("#whole.good", "Nothing is missing");
    browser.shows("#margin.good", "Parity to spare");
    browser.shows("#files", "disk.img");
    browser.shows("#events", "readings.csv");
    browser.shows("#rates", "channel backups");
    browser.shows("#losses", "packets that never came");
    assertThat(browser.text("#channels")).contains("backups", "exports");
    assertThat(browser.count("svg rect")).isZero();
    assertThat(browser.photograph("healthy")).isTrue();
    assertPromtoolIsSilent(receiver);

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
    browser.shows("#missing", "--only missing.txt");
    browser.shows("#troubles", "t/" + TAG);
    assertThat(browser.count("img")).isZero();
    assertThat(browser.photograph("missing")).isTrue();
    browser.click("#missing a");
    awaitFile("missing.txt");

    browser.open(pageOf(receiver).replace("127.0.0.1", "other.example"));
    browser.shows("#missing", "1 file");
    assertThat(browser.text("body"))
        .contains("Names are hidden", "as localhost", "lost\t1 file")
        .doesNotContain("onerror", "Download", "--status-names");

    start("send --only missing.txt --to " + receiver.address() + " t").endsWith(0);
    awaitFile("inbox/t/" + TAG);
    assertSame("inbox/t/" + TAG, "t/" + TAG);
    browser.shows("#whole.good", "Nothing is missing");
    assertThat(browser.text("#missing")).isEmpty();
  }

  @Test
  void itWarnsOfARisingLossAndOfAnOutageWithinAFileAndThenRecovers() throws Exception {
    Files.writeString(
        folder.resolve("send.toml"),
        "[channel.backups]\nwatch = 'backups'\n[channel.exports]\nwatch = 'exports'\n");
    randomFile("exports/readings.csv", 300_000);
    randomFile("backups/disk.img", 22_000_000);
    Job receiver = start(RECEIVE + METRICS).listening();
    var random = new Random(1);
    var percent = new AtomicInteger(5);
    Relay link = relay(receiver, number -> random.nextInt(100) < percent.get());
    Job sender = start("send --adapt=false --config send.toml --rate 4M --to " + link.address());
    browser.open(pageOf(receiver));
    browser.shows("#margin.good", "Parity to spare");

    percent.set(9);
    browser.shows("#margin.warning", "Give the sender loss = \"1");
    assertThat(browser.text("#whole.good")).contains("Nothing is missing");
    assertThat(browser.photograph("amber")).isTrue();

    percent.set(100);
    browser.shows("#whole.unknown", "No loss is known");
    browser.shows("#link.bad", "The link is silent");
    percent.set(1);
    browser.shows("#whole.warning", "It is lost unless parity or the sender still brings it");
    Job.await(
        () -> "the file's loss in " + browser.text("body"),
        () -> {
          assertThat(browser.text("#whole")).doesNotContain("Nothing is missing");
          Thread.sleep(200);
          return browser.text("#troubles").contains("backups\tlost\t1 file");
        });
    browser.shows("#missing", "On the sending host");
    browser.shows("#missing code", "anyorder resend missing-backups.txt --config FILE");
    assertThat(browser.text("#troubles")).contains("outage");
    assertThat(browser.photograph("outage")).isTrue();

    browser.click("#missing a");
    awaitFile("missing-backups.txt");
    awaitFile("backups/.sent/disk.img");
    start("resend missing-backups.txt --config send.toml").endsWith(0);
    browser.shows("#whole.good", "Nothing is missing");
    browser.shows("#margin.good", "Parity to spare");
    assertThat(browser.title()).startsWith("The link is alive");
    sender.stop().endsWith(0);
  }

  @Test
  void aChangedKeyIsNoSilence() throws Exception {
    start("keygen old").endsWith(0);
    start("keygen new").endsWith(0);
    Job receiver = start(RECEIVE + "--key old " + METRICS).listening();
    start("send --lines --key old --to " + receiver.address())
        .type("line\n")
        .endInput()
        .endsWith(0);
    start("send --lines --key new --to " + receiver.address());

    browser.open(pageOf(receiver));
    browser.shows("#link.bad", "Packets arrive, but none is valid");
  }
}
