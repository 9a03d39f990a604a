package io.anyorder.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The window code, path probes, connections and the tunnel work between the builds. */
@SinceSecondRelease
class ReleaseLiveTrafficTest extends TwoBuilds {
  private static final String SECOND_RELEASE = ".*59faa92.*";
  private static final IntPredicate EVERY_TENTH = number -> number % 10 == 9;

  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  void theWindowCodeRepairs(Build from, boolean keyed) throws Exception {
    String lines = ("x".repeat(999) + "\n").repeat(500);
    write("lines", lines.getBytes(UTF_8));
    Job receiver = receive(from.other(), keyed, "--report received > got");
    String link = relay(receiver, EVERY_TENTH).address();
    send(from, keyed, link, "--lines --window --adapt --loss 20% --rate 10M < lines").endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("got", "lines");
    assertThat(reported("received", "packets_repaired")).isPositive();
  }

  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  void connectionsKeepTheirBytesAndTheirEndings(Build from, boolean keyed) throws Exception {
    byte[] bytes = random(50_000, 1);
    try (ServerSocket server = serverSocket()) {
      Job receiver = receive(from.other(), keyed, "--tcp-out 127.0.0.1:" + server.getLocalPort());
      Job sender = send(from, keyed, receiver.address(), "--tcp-in 127.0.0.1:0");
      try (Socket closing = connect(sender, bytes);
          Socket closed = accept(server, bytes);
          Socket resetting = connect(sender, new byte[] {7});
          Socket reset = accept(server, new byte[] {7})) {
        resetting.setSoLinger(true, 0);
        resetting.close();
        assertThatThrownBy(reset.getInputStream()::read).hasMessageContaining("reset");

        closing.getOutputStream().write(bytes);
        closing.close();
        assertThat(closed.getInputStream().readAllBytes()).isEqualTo(bytes);
      }
      sender.stop().endsWith(0);
      receiver.endsWith(0);
    }
  }

  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  @EnabledIfSystemProperty(named = "anyorder.release", matches = SECOND_RELEASE)
  void aTunnelEndOfTheSecondReleaseIsToldToUpgrade(Build clientBuild, boolean keyed)
      throws Exception {
    try (DatagramSocket service = socket()) {
      Job server =
          start(
              clientBuild.other(),
              "tunnel --listen 127.0.0.1:0 --udp-out 127.0.0.1:%d %s"
                  .formatted(service.getLocalPort(), key(keyed)));
      Job client =
          start(
              clientBuild,
              "tunnel --udp-in 127.0.0.1:0 --to " + server.address() + " " + key(keyed));

      Job current = (clientBuild == Build.CURRENT ? client : server).says("upgrade it");
      assertThat(current.stop().endsWith(0).err())
          .containsOnlyOnce("upgrade it")
          .doesNotContain("connected");
    }
  }

  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  @DisabledIfSystemProperty(named = "anyorder.release", matches = SECOND_RELEASE)
  void aTunnelRepairsBothDirections(Build clientBuild, boolean keyed) throws Exception {
    try (DatagramSocket program = socket();
        DatagramSocket service = socket()) {
      Job server =
          start(
              clientBuild.other(),
              "tunnel --listen 127.0.0.1:0 --udp-out 127.0.0.1:%d --report server %s"
                  .formatted(service.getLocalPort(), key(keyed)));
      Job client =
          start(
                  clientBuild,
                  "tunnel --udp-in 127.0.0.1:0 --loss 20%% --to %s --report client %s"
                      .formatted(relay(server, EVERY_TENTH, EVERY_TENTH).address(), key(keyed)))
              .says("connected");
      // The longest datagram fills so many packets that the link drops source packets among them.
      for (int size : new int[] {0, 1, 1000, 9000, 60_000}) {
        program.send(new DatagramPacket(random(size, 1), size, client.socketAddress()));
        DatagramPacket request = next(service);
        assertThat(payload(request)).isEqualTo(random(size, 1));
        service.send(new DatagramPacket(random(size, 2), size, request.getSocketAddress()));
        assertThat(payload(next(program))).isEqualTo(random(size, 2));
      }
      client.stop().endsWith(0);
      server.stop().endsWith(0);
    }
    assertThat(reported("client", "packets_repaired")).isPositive();
    assertThat(reported("server", "packets_repaired")).isPositive();
  }

  private static Socket connect(Job sender, byte[] first) throws Exception {
    var socket = new Socket();
    socket.connect(sender.socketAddress());
    socket.getOutputStream().write(first);
    return socket;
  }

  private static Socket accept(ServerSocket server, byte[] first) throws IOException {
    Socket socket = server.accept();
    socket.setSoTimeout(server.getSoTimeout());
    assertThat(socket.getInputStream().readNBytes(first.length)).isEqualTo(first);
    return socket;
  }
}
