package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.api.parallel.Resources;

/** The two-way tunnel between real hosts. */
class TunnelTest extends TwoHosts {
  private static final String SERVER =
      "anyorder tunnel --listen :9000 --udp-out 127.0.0.1:7000 --key k --report s.json";

  @BeforeEach
  void startEcho() throws Exception {
    near.run("anyorder keygen k");
    far.start(Echo.command("7000")).listening();
  }

  private Job client(String server) throws Exception {
    return near.start(
            "anyorder tunnel --udp-in 127.0.0.1:7001 --key k --loss 10% --to " + server + ":9000")
        .says("connected");
  }

  private void assertAnswered(int programs, int count) throws Exception {
    String[] tally = near.run(Echo.command("7001 " + programs + " " + count)).split(" ");
    System.out.printf("measured: %s of %d answered%n", tally[0], programs * count);
    assertThat(Integer.parseInt(tally[0]))
        .isGreaterThanOrEqualTo((int) Math.ceil(0.999 * programs * count));
    assertThat(tally).as("wrong and repeated answers").endsWith("0", "0");
  }

  /** It runs alone, since a tunnel drops the datagrams that a starved host cannot carry. */
  @Test
  @ResourceLock(Resources.GLOBAL)
  void twentyProgramsGetTheirOwnAnswersBeforeAndAfterTheServerIsKilled() throws Exception {
    far.filter("udp dport 9000 numgen random mod 100 < 10 drop");
    near.filter("udp sport 9000 numgen random mod 100 < 10 drop");
    Job server = far.start(SERVER).listening();
    Job client = client("10.98.0.2");
    assertAnswered(20, 500);

    server.signal("KILL").endsWith(137);
    server = far.start(SERVER).listening();
    client.says("opening another");
    server.says("session with");
    assertAnswered(20, 500);

    client.stop().endsWith(0);
    server.stop().endsWith(0);
    assertThat(reported("s.json", "programs_opened")).isEqualTo(20);
    assertThat(reported("s.json", "packets_repaired")).isGreaterThan(500);
  }

  @Test
  void theServerAnswersFromTheAddressThatItWasReachedOn() throws Exception {
    far.start(SERVER).listening();
    far.run("ip address add 10.98.0.3/24 dev eth0");
    // As a NAT would.
    near.filter("ip saddr 10.98.0.2 udp sport 9000 drop");

    client("10.98.0.3");

    assertAnswered(2, 50);
  }

  @Test
  void aClientKeepsItsSessionThroughANewAddressAndADeadLink() throws Exception {
    Job server = far.start(SERVER).listening();
    client("10.98.0.2");
    assertAnswered(1, 20);

    near.run(
        "ip link set eth0 down; ip address flush dev eth0; sleep 2; ip address add 10.98.0.77/24 dev eth0; ip link set eth0 up");
    server.says("is now 10.98.0.77");

    assertAnswered(1, 20);
    server.stop().endsWith(0);
    assertThat(reported("s.json", "sessions_opened")).isEqualTo(1);
  }

  @Test
  void anUplinkMayAppearAfterTheStart() throws Exception {
    far.start(SERVER).listening();
    near.run("ip link delete eth0");
    Job client =
        near.start(
                "anyorder tunnel --udp-in 127.0.0.1:7001 --key k --from eth0 --to 10.98.0.2:9000")
            .says("cannot send from eth0 yet");

    plug();

    client.says("connected");
    assertAnswered(1, 20);
  }

  @Test
  void aHostWithOnlyIpv6ReachesANameWithBothFamilies() throws Exception {
    far.start(SERVER).listening();
    Job receiver = far.start("anyorder receive --no-key --listen :9001 --once").listening();
    near.run("ip -4 address flush dev eth0; printf '10.98.0.2 both\\nfd98::2 both\\n' > hosts");
    String anyorder = "env JAVA_OPTS=-Djdk.net.hosts.file=hosts anyorder ";

    near.start(anyorder + "tunnel --udp-in 127.0.0.1:7001 --key k --to both:9000")
        .says("connected");
    assertAnswered(1, 20);
    near.run("echo text | " + anyorder + "send --no-key --to both:9001");
    assertThat(receiver.endsWith(0).out()).isEqualTo("text\n");
  }

  @Test
  void withoutAKeyTheServerIsOutOfReachUnlessAskedFor() throws Exception {
    String server = "anyorder tunnel --listen :9000 --udp-out 127.0.0.1:7000";
    String client = "anyorder tunnel --udp-in 127.0.0.1:7001 --to 10.98.0.2:9000";
    far.start(server).endsWith(2).says("--no-key");
    near.start(client).endsWith(2).says("--no-key");
    Job waiting = near.start(client + " --no-key").says("no answer from the server");

    far.start(server + " --no-key");

    waiting.says("connected");
    assertAnswered(1, 20);
  }
}
