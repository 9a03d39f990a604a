package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Broadcast, groups and names, on a network that changes. */
class AddressesTest extends TwoHosts {
  @Test
  void aBroadcastNeedsNoWayBackAtEitherHop() throws Exception {
    cutTheWayBack();
    Job end = far.start("socat -d -d -u UDP4-RECV:514 -").says("starting data transfer");
    Job relay =
        near.start(
                "anyorder receive --no-key --listen 127.0.0.1:9000 --udp-out 10.98.0.255:514 --once")
            .listening();
    Job receiver = far.start("anyorder receive --no-key --listen :9000 --once").listening();

    near.run("echo direct | anyorder send --no-key --to 10.98.0.255:9000");
    near.run("echo relayed | anyorder send --no-key --lines --to 127.0.0.1:9000");
    assertThat(receiver.endsWith(0).out()).isEqualTo("direct\n");
    relay.endsWith(0);
    end.prints("relayed");
  }

  @Test
  void aTunnelLeadsFromOneGroupToAnother() throws Exception {
    Job end =
        near.start("socat -d -d -u UDP4-RECV:6000,ip-add-membership=239.1.2.4:eth0 -")
            .says("starting data transfer");
    far.start("anyorder receive --no-key --listen :9000 --udp-out 239.1.2.4:6000 --interface eth0")
        .listening();
    near.start(
            "anyorder send --no-key --udp-in 239.1.2.3:5000 --interface eth0 --to 10.98.0.2:9000")
        .listening();

    far.run("echo frame | socat -u - UDP4-SENDTO:239.1.2.3:5000,ip-multicast-if=10.98.0.2");
    end.prints("frame");
  }

  @ParameterizedTest
  @ValueSource(strings = {"239.1.2.3", "[ff15::1234]"})
  void aHopLimitOfZeroKeepsPacketsHere(String group) throws Exception {
    far.filter("udp dport 9000 counter");
    String send =
        "echo text | anyorder send --no-key --interface eth0 --to " + group + ":9000 --ttl ";

    near.run(send + 0);
    assertThat(far.counted()).isZero();
    near.run(send + 1);
    assertThat(far.counted()).isPositive();
  }

  @ParameterizedTest
  @CsvSource({
    "239.1.2.3:9000 --interface eth0, 239.1.2.3:9000 --interface eth0",
    "[ff12::1234]:9000 --interface eth0, [ff12::1234]:9000 --interface eth0",
    "[fe80::2%eth0]:9000, [fe80::2%eth0]:9000",
    "10.98.0.2:9000, 10.98.0.2:9000"
  })
  void bothEndsOutliveTheirInterface(String listen, String to) throws Exception {
    Job receiver =
        far.start("anyorder receive --no-key --wait 100ms --listen " + listen).listening();
    Job sender = near.start("anyorder send --no-key --lines --to " + to).type("before\n");
    receiver.prints("before");

    near.run("ip link delete eth0");
    sender.says("nothing can leave");
    plug();
    sender.says("works again");
    // A line may be lost while the receiver has yet to notice.
    Job.await(
        receiver::err,
        () -> sender.type("after\n").isRunning() && receiver.out().contains("after"));
  }

  @Test
  void aScopeIsPartOfAnAddress() throws Exception {
    far.start("anyorder receive --no-key --listen [fe80::2%eth0]:9000")
        .says("listening on [fe80::2%eth0]:9000");
  }

  @Test
  void aFlowStaysWithAnAddressThatIsStillListed() throws Exception {
    randomFile("f", 1_000_000);
    far.run("ip address add 10.98.0.3/24 dev eth0");
    near.run("printf '10.98.0.2 twins\\n10.98.0.3 twins\\n' > hosts");
    Job receiver =
        far.start("anyorder receive --no-key --listen 10.98.0.2:9000 --once > got").listening();
    Job sender =
        near.start(
                "env JAVA_OPTS=-Djdk.net.hosts.file=hosts anyorder send --no-key --rate 1300k --to twins:9000 f")
            .says("sending to 10.98.0.2");

    near.run("printf '10.98.0.3 twins\\n10.98.0.2 twins\\n' > new; mv new hosts");
    sender.endsWith(0);
    receiver.endsWith(0);
    assertSame("got", "f");
  }
}
