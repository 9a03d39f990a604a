package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How the tunnel gets on with the kernel's fragments, filters and buffers. */
class TunnelKernelTest extends TwoHosts {
  private static final String SERVER =
      "anyorder tunnel --udp-out 127.0.0.1:7000 --key k --report s.json --listen ";
  private static final String CLIENT =
      "anyorder tunnel --udp-in 127.0.0.1:7001 --key k --report c.json --to ";

  @BeforeEach
  void makeKey() throws Exception {
    near.run("anyorder keygen k");
  }

  /** The client's probes die at the router, and the server's at its own interface. */
  @ParameterizedTest
  @CsvSource({
    "0.0.0.0:9000, 10.97.0.2:9000, 28",
    ":9000, [fd97::2]:9000, 48",
    ":9000, name:9000, 28"
  })
  void theSearchStopsAtANarrowHopAndNothingIsFragmented(String listen, String to, int headers)
      throws Exception {
    var beyond = new Host(folder);
    try {
      routeOverANarrowHopTo(beyond);
      // A name gives the client a socket for both families.
      near.run("echo 10.97.0.2 name > hosts");
      beyond.start(Echo.command("7000")).listening();
      Job server = beyond.start(SERVER + listen).listening();
      Job client =
          near.start("env JAVA_OPTS=-Djdk.net.hosts.file=hosts " + CLIENT + "'" + to + "'");
      client.says("connected");
      assertThat(echoedBytes(5_000)).isEqualTo(5_000);
      long advised = Long.parseLong(client.after("give WireGuard MTU = ").split(",", -1)[0]);
      server.stop().endsWith(0);
      client.stop().endsWith(0);

      long limit = 1400 - headers;
      assertThat(reported("s.json", "key.k.path_1_payload_limit")).isBetween(limit - 4, limit);
      assertThat(advised + 32 + 47)
          .as("with the headers of WireGuard and the tunnel")
          .isBetween(limit - 4, limit);
      assertThat(reported("s.json", "send_errors")).isZero();
      assertThat(server.err()).doesNotContain("cannot send");
      for (Host host : List.of(near, far, beyond)) {
        assertThat(fragmentsMadeBy(host)).isZero();
      }
    } finally {
      beyond.remove();
    }
  }

  @Test
  void datagramsForProgramsAreStillFragmented() throws Exception {
    near.run("ip link set lo mtu 1280");
    far.run("ip link set lo mtu 1280");
    far.start(Echo.command("7000")).listening();
    far.start(SERVER + ":9000").listening();
    near.start(CLIENT + "10.98.0.2:9000").says("connected");

    assertThat(echoedBytes(5_000)).isEqualTo(5_000);
    assertThat(fragmentsMadeBy(near)).isPositive();
  }

  @Test
  void withoutEpollTheSearchStaysAt1280() throws Exception {
    far.start(SERVER + ":9000").listening();

    near.start("env JAVA_OPTS=-Danyorder.transport=nio " + CLIENT + "10.98.0.2:9000")
        .says("give WireGuard MTU = 1153, which is below the 1280");
  }

  @ParameterizedTest
  @ValueSource(strings = {"all", "eth1"})
  void aStrictReversePathFilterIsNamedWithItsRemedy(String scope) throws Exception {
    near.run("ip link add eth1 type veth peer eth1 netns " + far.name());
    far.run("ip address add 10.96.0.2/24 dev eth1; ip link set eth1 up");
    near.run(
        "ip address add 10.96.0.1/24 dev eth1; ip link set eth1 up; ip route add default via 10.96.0.2;"
            + " sysctl -w net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.eth1.rp_filter=0 net.ipv4.conf."
            + scope
            + ".rp_filter=1");
    far.start(SERVER + ":9000").listening();
    Job client = near.start(CLIENT + "10.98.0.2:9000 --from eth0 --from eth1");

    client.says("path 1 (eth0 to 10.98.0.2:9000) is up");
    client.says("no answer on path 2 (eth1 to 10.98.0.2:9000): with rp_filter=1");
    String remedy = client.after("allow them with: ");
    assertThat(remedy).isEqualTo("sysctl -w net.ipv4.conf.eth1.rp_filter=2");
    near.run(remedy);
    client.says("path 2 (eth1 to 10.98.0.2:9000) is up");
    assertThat(client.err()).containsOnlyOnce("no answer");
  }

  @ParameterizedTest
  @ValueSource(strings = {"server", "uplink", "programs"})
  void aFullSocketCountsInKernelDrops(String socket) throws Exception {
    Job server = far.start(SERVER + ":9000").listening();
    Job client = near.start(CLIENT + "10.98.0.2:9000").says("connected").listening();
    boolean isServer = socket.equals("server");
    String address =
        switch (socket) {
          case "server" -> "10.98.0.2:9000";
          case "uplink" -> server.after("session with ");
          default -> "127.0.0.1:7001";
        };
    Job end = isServer ? server : client;

    end.signal("STOP");
    (isServer ? far : near)
        .run("head -c 60000000 /dev/zero | socat -u -b 60000 - UDP-SENDTO:" + address);
    end.signal("CONT").stop().endsWith(0);

    assertThat(reported(isServer ? "s.json" : "c.json", "kernel_drops")).isPositive();
  }

  private void routeOverANarrowHopTo(Host beyond) throws Exception {
    far.run("ip link add eth1 type veth peer eth1 netns " + beyond.name());
    String setUp =
        "ip address add 10.97.0.%1$d/24 dev eth1; ip address add fd97::%1$d/64 dev eth1; ip link set eth1 mtu 1400 up";
    far.run(
        setUp.formatted(1) + "; sysctl -w net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1");
    beyond.run(
        setUp.formatted(2)
            + "; ip route add default via 10.97.0.1; ip route add default via fd97::1");
    near.run("ip route add default via 10.98.0.2; ip route add default via fd98::2");
  }

  private int echoedBytes(int length) throws Exception {
    randomFile("question", length);
    return Integer.parseInt(near.run("socat -t 3 - UDP:127.0.0.1:7001 < question | wc -c"));
  }

  private static long fragmentsMadeBy(Host host) throws Exception {
    return Long.parseLong(
        host.run(
            "nstat -asz IpFragCreates Ip6FragCreates | awk '{ sum += $2 } END { print sum }'"));
  }
}
