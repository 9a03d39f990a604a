package io.anyorder.system;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.provider.Arguments;

/** A release and this checkout, whose commands run in the test's folder and meet on loopback. */
@Tag("release")
abstract class TwoBuilds extends OnLoopback {
  static final String BOTH_DIRECTIONS = "bothDirections";
  private static final int TIMEOUT_MILLIS = 60_000;

  enum Build {
    RELEASE,
    CURRENT;

    Build other() {
      return this == RELEASE ? CURRENT : RELEASE;
    }

    private Path launcher() {
      String home =
          this == CURRENT
              ? ".."
              : requireNonNull(System.getProperty("anyorder.release"), "run .ci/guard");
      return Path.of(home, "bin", "anyorder").toAbsolutePath();
    }
  }

  /** Each build as the sender, without a key and with one. */
  static Stream<Arguments> bothDirections() {
    return Stream.of(Build.values())
        .flatMap(from -> Stream.of(Arguments.of(from, false), Arguments.of(from, true)));
  }

  Job start(Build build, String arguments) throws IOException {
    return launch(build.launcher(), arguments);
  }

  Job receive(Build build, boolean keyed, String rest) throws Exception {
    return start(
        build, "receive --once --quiet --timeout 30s --listen 127.0.0.1:0 " + key(keyed) + rest);
  }

  Job send(Build build, boolean keyed, String to, String rest) throws Exception {
    return start(build, "send --to " + to + " " + key(keyed) + rest);
  }

  /** The key is the release's, as a user's would be. */
  String key(boolean keyed) throws Exception {
    if (keyed && !Files.exists(folder.resolve("key"))) {
      start(Build.RELEASE, "keygen key").endsWith(0);
    }
    return keyed ? "--key key " : "";
  }

  /** With --quiet, all but the address is a warning. No flag pauses the JVM's own. */
  static void assertEndsQuietly(Job receiver) throws Exception {
    assertThat(receiver.endsWith(0).err().lines())
        .filteredOn(line -> !line.equals("WARNING: Using incubator modules: jdk.incubator.vector"))
        .containsExactly("listening on " + receiver.address());
  }

  static DatagramSocket socket() throws IOException {
    var socket = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0));
    socket.setSoTimeout(TIMEOUT_MILLIS);
    return socket;
  }

  static ServerSocket serverSocket() throws IOException {
    var socket = new ServerSocket(0, 0, InetAddress.getByName("127.0.0.1"));
    socket.setSoTimeout(TIMEOUT_MILLIS);
    return socket;
  }

  /** Gives a datagram to a job with --udp-in, and returns the next one that the socket receives. */
  static byte[] passThrough(byte[] datagram, Job sender, DatagramSocket socket) throws Exception {
    socket.send(new DatagramPacket(datagram, datagram.length, sender.socketAddress()));
    return payload(next(socket));
  }

  static DatagramPacket next(DatagramSocket socket) throws IOException {
    var packet = new DatagramPacket(new byte[65_536], 65_536);
    socket.receive(packet);
    return packet;
  }

  static byte[] payload(DatagramPacket packet) {
    return Arrays.copyOf(packet.getData(), packet.getLength());
  }
}
