package io.anyorder.system;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;

/** A release and this checkout, whose commands run in the test's folder and meet on loopback. */
@Tag("release")
abstract class TwoBuilds {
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

  @TempDir Path folder;
  private final List<Job> jobs = new ArrayList<>();

  @AfterEach
  void killJobs() throws InterruptedException {
    for (Job job : jobs) {
      job.kill();
    }
  }

  /** Starts anyorder with these arguments, which may have redirections. */
  Job start(Build build, String arguments) throws IOException {
    var builder =
        new ProcessBuilder("sh", "-c", "exec \"$0\" " + arguments, build.launcher().toString())
            .directory(folder.toFile());
    builder.environment().keySet().removeIf(variable -> variable.startsWith("ANYORDER_"));
    Job job = new Job(builder, Files.createDirectories(folder.resolve(".logs")));
    jobs.add(job);
    return job;
  }

  /** A socket on a free loopback port, for the far ends of a tunnel. */
  static DatagramSocket socket() throws IOException {
    var socket = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0));
    socket.setSoTimeout(60_000);
    return socket;
  }

  /** Puts a datagram into a tunnel, and returns the next one that comes out at the socket. */
  static byte[] throughTunnel(byte[] datagram, Job sender, DatagramSocket socket) throws Exception {
    int port = URI.create("udp://" + sender.address()).getPort();
    socket.send(new DatagramPacket(datagram, datagram.length, socket.getLocalAddress(), port));
    var packet = new DatagramPacket(new byte[65_536], 65_536);
    socket.receive(packet);
    return Arrays.copyOf(packet.getData(), packet.getLength());
  }
}
