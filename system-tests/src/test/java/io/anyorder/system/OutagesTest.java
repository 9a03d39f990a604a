package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Locale;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Large files through outages of the link and of the receiver. */
class OutagesTest extends TwoHosts {
  private static final String TO = " --to 10.98.0.2:9000 --report s.json ";
  private static final String RECEIVE =
      "anyorder receive --no-key --listen :9000 --out inbox --report r.json ";
  private static final long MIB = 1 << 20;

  private void largeFile(long mebibytes) throws Exception {
    // Both hosts share one disk, which must not still be writing this when the receiver needs it.
    near.run("head -c " + mebibytes * MIB + " /dev/urandom > f; sync f");
  }

  private void dropInARow(int from, int count) throws Exception {
    far.filter(
        "udp dport 9000 numgen inc mod 100000000 %d-%d drop".formatted(from, from + count - 1));
  }

  private void dropAtRandom(int percent) throws Exception {
    far.filter("udp dport 9000 numgen random mod 100 < " + percent + " drop");
  }

  private long ipBytesSent() throws IOException {
    return reported("s.json", "bytes_sent") + 28 * reported("s.json", "packets_sent");
  }

  private static double measured(String what, double value) {
    System.out.printf(Locale.ROOT, "measured: %s %.3f%n", what, value);
    return value;
  }

  private void awaitBytesOnDisk(long bytes) throws Exception {
    Job.await(
        () -> "a part file", () -> Long.parseLong(far.run("du -sb inbox | cut -f1")) >= bytes);
  }

  @Test
  void aDarkSecondCostsFarLessThanSendingTwice() throws Exception {
    largeFile(200);
    dropAtRandom(1);
    Job receiver = far.start(RECEIVE + "--once").listening();
    Job sender =
        near.start(
            "anyorder send --no-key --adapt=false --loss 2% --outage 1.2s --rate 100M" + TO + "f");

    awaitBytesOnDisk(50 * MIB);
    far.run(
        "nft add table inet dark '{ chain in { type filter hook prerouting priority -400; udp dport 9000 drop; }; }'; sleep 1; nft delete table inet dark");

    sender.endsWith(0);
    receiver.endsWith(0);
    assertSame("inbox/f", "f");
    assertThat(reported("r.json", "longest_outage_millis")).isGreaterThan(900);
    assertThat(measured("IP bytes per byte with --outage 1.2s", ipBytesSent() / (200.0 * MIB)))
        .isLessThanOrEqualTo(1.27);
  }

  @Test
  void aReceiverWithLittleMemoryMayBeStoppedForAWhile() throws Exception {
    largeFile(2048);
    // The usual socket buffer would hold a third of what is sent during the stop.
    String smallBuffer = "env JAVA_OPTS=-Danyorder.receiveBuffer=" + 4 * MIB + " ";
    Job receiver = far.start(smallBuffer + RECEIVE + "--once --memory 64MiB").listening();
    Job sender =
        near.start("anyorder send --no-key --adapt=false --outage 2s --rate 500M" + TO + "f");

    awaitBytesOnDisk(500 * MIB);
    receiver.signal("STOP");
    Thread.sleep(1500);
    receiver.signal("CONT");

    sender.endsWith(0);
    receiver.endsWith(0);
    assertSame("inbox/f", "f");
    assertThat(reported("r.json", "messages_restored")).isGreaterThan(1000);
  }

  @Test
  void theDefaultCoverMendsAThousandPacketsInARow() throws Exception {
    largeFile(200);
    dropInARow(50_000, 1000);
    dropAtRandom(1);
    Job receiver = far.start(RECEIVE + "--once").listening();

    near.run("anyorder send --no-key --adapt=false --loss 1% --rate 250M" + TO + "f");

    receiver.endsWith(0);
    assertSame("inbox/f", "f");
    assertThat(reported("r.json", "messages_restored")).isPositive();
    measured(
        "UDP bytes per byte by default at 1%", reported("s.json", "bytes_sent") / (200.0 * MIB));
  }

  @Test
  void whatWasKeptSurvivesAKill() throws Exception {
    largeFile(30);
    dropInARow(3_000, 4_000);
    Job first = far.start(RECEIVE).listening();
    near.run("anyorder send --no-key --adapt=false" + TO + "f");
    first.signal("KILL").endsWith(137);
    assertThat(folder.resolve("inbox/f")).doesNotExist();

    far.run("nft flush ruleset");
    dropInARow(18_000, 4_000);
    Job second = far.start(RECEIVE + "--once").listening();
    near.run("anyorder send --no-key --adapt=false" + TO + "f");

    second.endsWith(0);
    assertSame("inbox/f", "f");
  }

  @Test
  void noMomentOfAKillLeavesAWrongFile() throws Exception {
    Random random = new Random(1);
    for (int i = 0; i < 40; i++) {
      randomFile("t/f" + i, i % 4 == 0 ? 3_000_000 : random.nextInt(100_000));
    }
    Job sender = near.start("anyorder send --no-key --passes forever --rate 30M" + TO + "t");
    for (int kill = 0; kill < 50; kill++) {
      Job receiver = far.start(RECEIVE).listening();
      Thread.sleep(random.nextInt(600));
      receiver.signal("KILL").endsWith(137);
      assertThat(
              far.run("cd inbox; for f in t/*; do [ ! -e \"$f\" ] || cmp \"$f\" \"../$f\"; done"))
          .isEmpty();
    }

    Job last = far.start(RECEIVE + "--once").listening();
    last.endsWith(0);
    sender.stop().endsWith(0);
    assertThat(
            far.run(
                "diff -r t inbox/t; find inbox -type f ! -path 'inbox/t/*' ! -name ledger ! -name 'flows-*'"))
        .isEmpty();
  }

  @Test
  void aListBringsTheFifthThatAnOutageTook() throws Exception {
    for (int i = 0; i < 1500; i++) {
      randomFile("t/f%04d".formatted(i), 20_000);
    }
    dropInARow(10_000, 5_500);
    Job receiver = far.start(RECEIVE + "--once --missing list").listening();
    near.run("anyorder send --no-key --adapt=false" + TO + "t");
    Matcher advice =
        Pattern.compile("the longest outage was ([\\d,]+) ms.*\n.*at least --outage ([\\d.]+)s")
            .matcher(receiver.endsWith(1).err());
    assertThat(advice.find()).as(receiver.err()).isTrue();
    // At the default rate the dropped packets take 560 ms, and a busy sender takes longer.
    double outage = Double.parseDouble(advice.group(1).replace(",", "")) / 1000;
    assertThat(outage).isGreaterThan(0.4);
    assertThat(Double.parseDouble(advice.group(2))).isBetween(outage, 1.2 * outage + 0.101);
    long first = ipBytesSent();

    String absent = far.run("for f in t/*; do [ -e inbox/$f ] || echo all $f; done");
    assertThat(far.run("grep -v '^#' list")).isEqualTo(absent);
    assertThat(measured("files lost of 1,500", absent.lines().count())).isBetween(270.0, 360.0);
    receiver = far.start(RECEIVE + "--once").listening();
    near.run("anyorder send --no-key --adapt=false --only list" + TO + "t");

    receiver.endsWith(0);
    assertThat(far.run("diff -r t inbox/t")).isEmpty();
    assertThat(measured("--only over the first send", (double) ipBytesSent() / first))
        .isLessThan(0.45);
  }

  @Test
  void confirmingRepairsWhatNoOutageParityCould() throws Exception {
    largeFile(30);
    // At the rate that the sender finds, it uses GSO, and the filter would count a batch as one.
    near.run("ethtool -K eth0 tx-udp-segmentation off");
    dropInARow(9_000, 6_000);
    Job receiver = far.start(RECEIVE + "--once").listening();

    near.run("anyorder send --no-key --confirm" + TO + "f");

    assertSame("inbox/f", "f");
    receiver.endsWith(0);
    assertThat(measured("IP bytes per byte with --confirm", ipBytesSent() / (30.0 * MIB)))
        .isLessThanOrEqualTo(1.6);
  }

  @Test
  void confirmingGivesUpWithoutAWayBack() throws Exception {
    randomFile("outbox/f", 100_000);
    near.filter("udp sport 9000 drop");
    far.start(RECEIVE).listening();

    randomFile("g", 100_000);
    Job watcher = near.start("anyorder send --no-key --confirm --watch outbox" + TO);

    assertThat(near.start("anyorder send --no-key --confirm" + TO + "g").endsWith(1).err())
        .contains("no answer");
    watcher.says("not sent yet: f: no answer");

    assertSame("inbox/f", "outbox/f");
  }
}
