package io.anyorder.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A receiver remembers its flows across a stop or a kill. */
class RestartTest extends OnLoopback {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  /** A kill leaves less than this in doubt. */
  private static final long SECOND = 1000;

  private int port;

  @BeforeEach
  void chooseKeyAndPort() throws IOException {
    write("key", "0123456789abcdef".repeat(4).getBytes(UTF_8));
    try (var free = new DatagramSocket(0, LOOPBACK)) {
      port = free.getLocalPort();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "--lines < data, '', TERM",
    "--lines --compress < data, '', KILL",
    "--lines --window < data, --out inbox, KILL",
    "< data, '', TERM",
    "data, --out inbox, TERM",
    "data, --out inbox, KILL"
  })
  void aRecordingIsDeliveredOnce(String input, String output, String signal) throws Exception {
    write("data", "open valve 7\n".getBytes(UTF_8));
    List<DatagramPacket> recording = record(input);
    Job first = receive(output);
    play(recording, first);
    Job.await(first::err, () -> first.metric("flows_ended") == 1);
    end(first, signal);
    Job second = receive(output);
    play(recording, second);
    assertThat(second.metric("flows_started")).isZero();
    second.stop().endsWith(0);

    assertThat(first.out() + second.out() + inbox()).isEqualTo("open valve 7\n");
    assertThat(second.err().contains("last second is in doubt")).isEqualTo(signal.equals("KILL"));
    assertThat(folder.resolve(output.isEmpty() ? ".logs/state/anyorder" : "inbox/.anyorder-keep"))
        .isDirectoryContaining("glob:**/flows-*");
  }

  @ParameterizedTest
  @CsvSource({"'', TERM", "--window, KILL", "--compress --outage 1s, KILL"})
  void nothingIsLostIfNothingWasSentMeanwhile(String options, String signal) throws Exception {
    Job first = receive("");
    Job sender = send("--lines " + options).type("before\n".repeat(500));
    end(first.prints("before\n".repeat(500)), signal);
    Job second = receive("--report report");
    sender.type("after\n").endInput().endsWith(0);
    second.prints("after\n").stop().endsWith(0);

    assertThat(second.out()).isEqualTo("after\n");
    assertThat(reported("report", "packets_missing")).isZero();
    assertThat(reported("report", "messages_lost")).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"TERM", "KILL"})
  void onlyWhatWasSentMeanwhileIsLost(String signal) throws Exception {
    Job first = receive("");
    Job sender = send("--lines").type("1\n2\n3\n");
    end(first.prints("3\n"), signal);
    sender.type("4\n5\n");
    Job.await(sender::err, () -> sender.metric("messages_sent") == 5);
    Job second = receive("--report report");
    sender.type("6\n").endInput().endsWith(0);
    second.prints("6\n").stop().endsWith(1);

    assertThat(second.err()).contains("lost 2 lines", "starting with number 4");
    assertThat(second.err().contains("the first are in doubt")).isEqualTo(signal.equals("KILL"));
    assertThat(reported("report", "packets_missing")).isZero();
  }

  @Test
  void aFlowThatEndedMeanwhileIsReported() throws Exception {
    Job first = receive("");
    Job sender = send("--lines").type("1\n");
    end(first.prints("1\n"), "TERM");
    sender.type("2\n").endInput().endsWith(0);
    receive("").says("has not been heard since the restart").stop().endsWith(1);
  }

  @Test
  void aStreamDoesNotGoOnWithoutItsStart() throws Exception {
    Job first = receive("");
    Job sender = send("").type("head");
    end(first.prints("head"), "KILL");
    Job second = receive("--once");
    sender.type("tail").endInput().endsWith(0);
    assertThat(second.endsWith(1).err()).contains("restarted in the middle of it");
    assertThat(second.out()).isEmpty();
  }

  @Test
  void onlyTheConnectionsThatARestartMissedAreLost() throws Exception {
    Job receiver = receive("--out inbox");
    Job sender = send("--tcp-in 127.0.0.1:0");
    for (String text : List.of("a", "b")) {
      connect(sender, text);
      Job.await(receiver::err, () -> inbox().contains(text));
      receiver.stop().endsWith(0);
      receiver = receive("--out inbox");
    }
    receiver.stop().endsWith(0);
    connect(sender, "missed");
    Thread.sleep(SECOND);
    receiver = receive("--out inbox");
    receiver.says("lost 1 connection from").says("starting with number 3").stop().endsWith(1);
  }

  @Test
  void dataThatWaitedForAServerAtAKillIsReported() throws Exception {
    String output;
    try (var absent = new ServerSocket(0, 1, LOOPBACK)) {
      output = "--tcp-out 127.0.0.1:" + absent.getLocalPort();
    }
    Job first = receive(output);
    send("--lines").type("1\n").endInput().endsWith(0);
    end(first.says("the data waits"), "KILL");
    receive(output).says("was waiting for the output").stop().endsWith(1);
    receive(output).stop().endsWith(0);
  }

  @Test
  void aDropFolderGoesOn() throws Exception {
    write("outbox/a", "a".getBytes(UTF_8));
    Job first = receive("--out inbox");
    send("--watch outbox");
    awaitFile("inbox/a");
    end(first, "KILL");
    Job second = receive("--out inbox --report report");
    write("outbox/b", "b".getBytes(UTF_8));
    awaitFile("inbox/b");
    second.stop().endsWith(0);

    assertThat(inbox()).isEqualTo("ab");
    assertThat(reported("report", "packets_missing")).isZero();
    assertThat(reported("report", "messages_lost")).isZero();
  }

  @Test
  void aStateFolderThatCannotBeMadeCostsOneWarning() throws Exception {
    write(".logs/state", new byte[0]);
    Job receiver = receive("--once");
    send("--lines").type("1\n").endInput().endsWith(0);
    assertThat(receiver.endsWith(0).err()).containsOnlyOnce("a restart will forget");
    assertThat(receiver.out()).isEqualTo("1\n");
  }

  private Job receive(String options) throws Exception {
    return start("receive --key key --listen 127.0.0.1:%d %s %s".formatted(port, METRICS, options))
        .listening();
  }

  private Job send(String options) throws IOException {
    return start(
        "send --adapt=false --key key --to 127.0.0.1:%d %s %s".formatted(port, METRICS, options));
  }

  private static void end(Job receiver, String signal) throws Exception {
    if (signal.equals("KILL")) {
      Thread.sleep(SECOND);
      receiver.kill();
    } else {
      receiver.stop().endsWith(0);
    }
  }

  private static void connect(Job sender, String text) throws Exception {
    InetSocketAddress to = sender.socketAddress();
    try (var socket = new Socket(to.getAddress(), to.getPort())) {
      socket.getOutputStream().write(text.getBytes(UTF_8));
    }
  }

  /** The packets of a whole run of a sender. */
  private List<DatagramPacket> record(String input) throws Exception {
    List<DatagramPacket> packets = new ArrayList<>();
    try (var socket = new DatagramSocket(port, LOOPBACK)) {
      socket.setSoTimeout(200);
      Job sender = send(input);
      for (boolean isOver = false; !isOver; ) {
        boolean hadEnded = !sender.isRunning();
        try {
          var packet = new DatagramPacket(new byte[2048], 2048);
          socket.receive(packet);
          packet.setPort(port);
          packets.add(packet);
        } catch (SocketTimeoutException quiet) {
          isOver = hadEnded;
        }
      }
      sender.endsWith(0);
    }
    return packets;
  }

  private static void play(List<DatagramPacket> packets, Job to) throws Exception {
    try (var socket = new DatagramSocket(0, LOOPBACK)) {
      for (DatagramPacket packet : packets) {
        socket.send(packet);
        Thread.sleep(1);
      }
    }
    Job.await(to::err, () -> to.metric("packets_received") == packets.size());
  }

  /** The contents of all that was delivered to the folder, in the order of the names. */
  private String inbox() throws IOException {
    var all = new StringBuilder();
    try (Stream<Path> files = Files.list(Files.createDirectories(folder.resolve("inbox")))) {
      for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
        all.append(Files.readString(file));
      }
    }
    return all.toString();
  }
}
