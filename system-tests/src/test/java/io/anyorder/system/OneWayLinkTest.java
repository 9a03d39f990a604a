package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Links on which the kernel takes packets without an error, and sends none. */
class OneWayLinkTest extends TwoHosts {
  @ParameterizedTest
  @CsvSource({"10.98.0.2, 10.98.0.2", "[fd98::2], fd98::2"})
  void aWatchedFileStaysUntilTheCommandInTheWarningHasBeenRun(String to, String hop)
      throws Exception {
    cutTheWayBack();
    randomFile("outbox/f", 3_000_000);
    Job receiver = far.start("anyorder receive --no-key --listen :9000 --out inbox").listening();
    String cure = "ip neighbour replace " + hop + " lladdr MAC dev eth0 nud permanent";
    Job sender =
        near.start("anyorder send --no-key --watch outbox --to " + to + ":9000").says(cure);
    sender.says("1 file is waiting until packets can leave");
    assertThat(folder.resolve("outbox/f")).exists();

    near.run(cure.replace("MAC", FAR_MAC));
    awaitFile("outbox/.sent/f");
    sender.stop().endsWith(0);
    receiver.stop().endsWith(0);
    assertSame("inbox/f", "outbox/.sent/f");
  }

  @ParameterizedTest
  @CsvSource({"10.98.0.2, 10.98.0.2", "[fd98::2], fd98::2"})
  void aHopThatIsLostLaterIsNoticedToo(String to, String hop) throws Exception {
    cutTheWayBack();
    String entry = "ip neighbour %s " + hop + " lladdr " + FAR_MAC + " dev eth0";
    near.run(entry.formatted("add"));
    randomFile("outbox/f", 3_000_000);
    Job receiver = far.start("anyorder receive --no-key --listen :9000 --out inbox").listening();
    Job sender =
        near.start("anyorder send --no-key --watch outbox --rate 20M --to " + to + ":9000");
    Job.await(() -> "a part file", () -> hasPartFile("inbox"));

    near.run(entry.formatted("delete"));
    sender.says("ip neighbour replace").says("not sent yet: f");
    assertThat(folder.resolve("outbox/f")).exists();

    near.run(entry.formatted("replace"));
    awaitFile("inbox/f");
    awaitFile("outbox/.sent/f");
    sender.stop().endsWith(0);
    assertThat(receiver.isRunning()).isTrue();
    assertSame("inbox/f", "outbox/.sent/f");
  }

  @Test
  void everyInputEndsWithOneIfNothingCouldLeave() throws Exception {
    cutTheWayBack();
    near.run("echo line > f; mkdir outbox; cp f outbox; ip route add 10.97.0.0/24 via 10.98.0.2");
    Job watcher = near.start("anyorder send --no-key --to 10.98.0.2:9000 --watch outbox");
    List<Job> senders = new ArrayList<>(List.of(watcher));
    for (String rest :
        List.of("10.98.0.2:9000 f", "10.98.0.2:9000 < /dev/null", "10.97.0.1:9000 --lines < f")) {
      senders.add(near.start("anyorder send --no-key --to " + rest));
    }
    watcher.says("nothing can leave").stop();

    for (Job sender : senders) {
      assertThat(sender.endsWith(1).err()).contains("ip neighbour replace 10.98.0.2");
    }
    assertThat(folder.resolve("outbox/f")).exists();
  }

  @Test
  void soDoesALinkWithoutCarrierOrRoute() throws Exception {
    near.run("echo line > f; ip neighbour add 10.98.0.2 lladdr " + FAR_MAC + " dev eth0");
    far.run("ip link set eth0 down");
    Job.await(() -> "no carrier", () -> near.run("ip link show eth0").contains("NO-CARRIER"));
    Job dark = near.start("anyorder send --no-key --to 10.98.0.2:9000 f");
    Job unrouted = near.start("anyorder send --no-key --to 10.97.0.2:9000 f");

    assertThat(dark.endsWith(1).err()).contains("the link on eth0 is down");
    assertThat(unrouted.endsWith(1).err()).contains("no route");
  }

  @Test
  void aCarrierThatDropsForAnInstantIsNoSuccess() throws Exception {
    randomFile("f", 3_000_000);
    far.start("anyorder receive --no-key --listen :9000 --out inbox").listening();
    Job sender =
        near.start("anyorder send --no-key --adapt=false --rate 10M --to 10.98.0.2:9000 f");
    Job.await(() -> "a part file", () -> hasPartFile("inbox"));
    far.run("ip link set eth0 down; ip link set eth0 up");

    sender.endsWith(1);
  }

  @Test
  void aDeadPathIsASuccessOnlyIfTheParityCoversIt() throws Exception {
    randomFile("f", 1_000_000);
    Job receiver =
        far.start("anyorder receive --no-key --listen :9000 --out inbox --once").listening();
    String send = "anyorder send --no-key --to 10.98.0.2:9000 --to 10.98.0.3:9000 f";

    near.start(send + " --fec 10+10").endsWith(0);
    receiver.endsWith(0);
    assertSame("inbox/f", "f");
    near.start(send).endsWith(1);
  }

  @Test
  void datagramsThatCannotBePassedOnAreLost() throws Exception {
    Job receiver =
        far.start("anyorder receive --no-key --listen :9000 --udp-out 10.98.0.3:514 --once")
            .listening();
    near.run("echo line | anyorder send --no-key --lines --to 10.98.0.2:9000");

    assertThat(receiver.endsWith(1).err()).contains("ip neighbour replace 10.98.0.3");
  }

  @ParameterizedTest
  @CsvSource({"10.98.0.9, 10.98.0.2, ip, 24", "[fd98::9], [fd98::2], ip6, 64"})
  void aFirewallMayNameTheSourceAndTheClass(String from, String to, String family, int bits)
      throws Exception {
    String host = from.replaceAll("[\\[\\]]", "");
    near.run("echo text > f; ip address add %s/%d dev eth0".formatted(host, bits));
    far.filter("%1$s saddr %2$s udp sport 4000 %1$s dscp af41 accept".formatted(family, host));
    far.filter("udp dport 9000 counter drop");
    Job receiver = far.start("anyorder receive --no-key --listen :9000 --once").listening();

    near.run(
        "anyorder send --no-key --from %s:4000 --dscp AF41 --to %s:9000 f".formatted(from, to));
    assertThat(receiver.endsWith(0).out()).isEqualTo("text\n");
    assertThat(far.counted()).isZero();
  }

  @Test
  void thePlanHoldsWhereWholeBatchesWouldBeDropped() throws Exception {
    near.run("seq -f 'line %0100.0f' 40000 > lines");
    far.filter("udp dport 9000 numgen random mod 100 < 4 drop");
    Job receiver =
        far.start("anyorder receive --no-key --listen :9000 --once --report r.json > got")
            .listening();

    near.run("anyorder send --no-key --adapt=false --lines --to 10.98.0.2:9000 < lines");
    receiver.endsWith(0);
    assertSame("got", "lines");
    assertThat(reported("r.json", "packets_repaired")).isGreaterThan(50);
  }

  @Test
  void badChecksumsAreNotBlamedOnTheRate() throws Exception {
    randomFile("f", 1_000_000);
    // A veth vouches for every checksum unless both ends are told not to.
    near.run("ethtool -K eth0 tx off");
    far.run("ethtool -K eth0 rx off");
    far.filter("udp dport 9000 udp length > 1000 numgen inc mod 50 0 udp checksum set 1");
    Job receiver =
        far.start("anyorder receive --no-key --listen :9000 --once --report r.json > got")
            .listening();

    near.run("anyorder send --no-key --adapt=false --rate 10M --to 10.98.0.2:9000 f");
    assertThat(receiver.endsWith(0).err()).doesNotContain("--rate", "sysctl");
    assertThat(reported("r.json", "packets_missing")).isGreaterThan(10);
    assertThat(reported("r.json", "kernel_drops")).isZero();
  }
}
