package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Where the far end can answer, nobody describes the link, and status 0 means delivered. */
class TwoWayLinkTest extends Accounts {
  private static final String CONFIRMED = "confirmed by the receiver";

  @Test
  void oneCommandAtEachEndFindsTheRateAndTheMtuOfALossyLink() throws Exception {
    randomFile("f", 6_000_000);
    near.run(
        "anyorder keygen key; tc qdisc add dev eth0 root tbf rate 10mbit burst 8k latency 50ms");
    far.run("ip link set eth0 mtu 1400");
    far.filter("udp dport 9000 numgen random mod 100 < 10 drop");
    near.filter("udp sport 9000 numgen random mod 100 < 30 drop");
    Job receiver = far.start("anyorder receive --key key --out inbox --once").listening();

    near.start("anyorder send --key key --to 10.98.0.2 --report r f").endsWith(0).says(CONFIRMED);

    assertSame("inbox/f", "f");
    receiver.endsWith(0);
    assertThat(reported("r", "bytes_sent")).isLessThan(8_000_000);
    assertThat(near.run("awk '/^Ip: [0-9]/ { print $20 }' /proc/net/snmp"))
        .as("fragments")
        .isEqualTo("0");
  }

  @Test
  void aRefusalIsAWaitAndThenAFailure() throws Exception {
    randomFile("f", 100_000);
    near.start(SEND_ASKING + "f").says("nobody listens").endsWith(1);

    // The first sender has used up the host's refusals, of which Linux allows one a second.
    far.run("sysctl -w net.ipv4.icmp_ratelimit=0");
    Job sender = near.start(SEND_ASKING + "f").says("waiting for a receiver");
    receive("");
    sender.endsWith(0).says(CONFIRMED);
    assertSame("inbox/f", "f");
  }

  @Test
  void aSilentReceiverSendsNothing() throws Exception {
    randomFile("f", 1_000_000);
    near.filter("udp sport 9000 counter");
    Job receiver = receive("--silent --once");
    near.start(SEND_ASKING + "f").endsWith(0).says("delivery is not confirmed");
    receiver.endsWith(0);
    assertSame("inbox/f", "f");
    assertThat(near.counted()).isZero();
  }

  @Test
  void aSilentReceiverThatHasFinishedIsNoRefusal() throws Exception {
    randomFile("f", 1_000);
    Job receiver = receive("--silent --once");
    near.start(SEND_ASKING + "--rate 10M f").endsWith(0);
    receiver.endsWith(0);
    near.start(SEND_ASKING + "--rate 10M f").says("nobody listens").endsWith(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRerunSendsOnlyWhatIsLackingAndMakesNoDuplicate(boolean restartsReceiver) throws Exception {
    for (int i = 0; i < 20; i++) {
      randomFile("tree/f" + (10 + i), 400_000);
    }
    Job receiver = receive("");
    Job sender = near.start(SEND_ASKING + "--rate 16M tree");
    awaitFile("inbox/tree/f22");
    sender.kill();
    if (restartsReceiver) {
      receiver.kill();
      receive("");
    }

    near.start(SEND_ASKING + "--report r tree").endsWith(0).says(CONFIRMED);

    near.run("diff -r tree inbox/tree");
    assertThat(reported("r", "bytes_sent")).isLessThan(4_000_000);
  }

  @Test
  void aFileIsExactThroughAnOutageAndARestartOfTheReceiver() throws Exception {
    randomFile("f", 16_000_000);
    Job receiver = receive("");
    Job sender = near.start(SEND_ASKING + "--rate 20M f");
    awaitGauge("packets_received_total", 2_000);
    beginOutage();
    sender.says("has stopped answering");
    endOutage();
    sender.says("answers again");
    receiver.kill();
    receive("");

    sender.endsWith(0).says(CONFIRMED);
    assertSame("inbox/f", "f");
  }

  @Test
  void aStreamWaitsForASlowReader() throws Exception {
    randomFile("f", 60_000_000);
    far.run("mkfifo pipe");
    Job reader = far.start("sh -c 'sleep 8; cat' < pipe > got");
    Job receiver = far.start(LISTEN + "--once --memory 16MiB > pipe").listening();

    near.start(SEND_ASKING + "< f").endsWith(0).says(CONFIRMED);

    receiver.endsWith(0);
    reader.endsWith(0);
    assertSame("got", "f");
  }

  @Test
  void aDropFolderMovesAFileOnlyOnceItIsConfirmed() throws Exception {
    randomFile("outbox/first", 1_000);
    receive("");
    Job sender = near.start(SEND_ASKING + "--watch outbox");
    awaitFile("outbox/.sent/first");
    beginOutage();
    randomFile("outbox/second", 1_000_000);
    sender.says("has stopped answering");
    assertThat(folder.resolve("outbox/second")).exists();

    endOutage();
    awaitFile("outbox/.sent/second");
    assertSame("inbox/second", "outbox/.sent/second");
    sender.stop().endsWith(0).says(CONFIRMED);
  }

  @Test
  void aStandbyTakesOverOnlyWhenTheOtherPathIsCut() throws Exception {
    randomFile("f", 12_000_000);
    near.run("ip address add 10.98.0.7/24 dev eth0");
    far.filter("ip saddr 10.98.0.7 udp length > 1000 counter");
    receive("");
    Job sender = near.start(SEND_ASKING + "--rate 20M --from 10.98.0.1 --standby 10.98.0.7 f");
    awaitGauge("packets_received_total", 2_000);
    assertThat(far.counted()).isLessThan(100);
    far.filter("ip saddr 10.98.0.1 udp dport 9000 drop");

    sender.endsWith(0).says(CONFIRMED);
    assertSame("inbox/f", "f");
    assertThat(far.counted()).isGreaterThan(1_000);
  }
}
