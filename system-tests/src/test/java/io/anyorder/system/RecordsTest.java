package io.anyorder.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each line, datagram and syslog record arrives as it was sent, or is reported as lost. */
class RecordsTest extends OnLoopback {
  private static final String BAD_LINK = "--loss 25% --substitute 2% --seed 1";

  private static List<String> alarms(int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> "<14>alarm " + i + ": " + "high pressure ".repeat(1 + i % 9))
        .toList();
  }

  private static void send(DatagramSocket from, String text, Job to) throws Exception {
    byte[] bytes = text.getBytes(UTF_8);
    from.send(new DatagramPacket(bytes, bytes.length, to.socketAddress()));
  }

  private String badLinkTo(Job receiver) throws Exception {
    return start("proxy " + BAD_LINK + " --listen 127.0.0.1:0 --to " + receiver.address())
        .address();
  }

  /** The lines come in bursts, so that there are many short blocks, and some are beyond repair. */
  @Test
  void noLineIsWrittenThatWasNeverSent() throws Exception {
    List<String> lines = alarms(30_000);
    Job receiver = start("receive --once --listen 127.0.0.1:0 --report report");
    Job sender = start("send --adapt=false --lines --to " + badLinkTo(receiver)).says("sending to");
    for (int at = 0; at < lines.size(); at += 300) {
      sender.type(String.join("\n", lines.subList(at, at + 300)) + "\n");
      Thread.sleep(40);
    }
    sender.endInput().endsWith(0);

    List<String> got = receiver.endsWith(1).out().lines().toList();
    assertThat(lines).containsSubsequence(got);
    assertThat(reported("report", "messages_lost"))
        .isPositive()
        .isEqualTo(lines.size() - got.size());
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "--window=false"})
  void noDatagramIsPassedOnThatWasNeverSent(String code) throws Exception {
    List<String> datagrams = alarms(2_000);
    List<String> got = new ArrayList<>();
    try (var socket = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0))) {
      Job receiver =
          start(
              "receive --once --listen 127.0.0.1:0 --report report --udp-out 127.0.0.1:"
                  + socket.getLocalPort());
      Job sender =
          start(
              "send --adapt=false --udp-in 127.0.0.1:0 --loss 20% "
                  + code
                  + " --to "
                  + badLinkTo(receiver));
      socket.setSoTimeout(1);
      for (String datagram : datagrams) {
        send(socket, datagram, sender);
        drain(socket, got);
      }
      sender.stop();
      Job.await(receiver::err, () -> drain(socket, got) && !receiver.isRunning());
      drain(socket, got);
    }
    assertThat(got).isNotEmpty().doesNotHaveDuplicates().isSubsetOf(datagrams);
    assertThat(reported("report", "messages_lost")).isEqualTo(datagrams.size() - got.size());
  }

  private static boolean drain(DatagramSocket socket, List<String> got) throws Exception {
    try {
      while (true) {
        got.add(new String(TwoBuilds.payload(TwoBuilds.next(socket)), UTF_8));
      }
    } catch (SocketTimeoutException empty) {
      return true;
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"datagrams", "counted", "nul"})
  void noRecordAffectsAnotherInTheManualsRsyslog(String framing) throws Exception {
    Job receiver = start("receive --listen 127.0.0.1:0 --tcp-out 127.0.0.1:" + startRsyslog());
    String input = framing.equals("datagrams") ? "--udp-in" : "--tcp-in";
    Job sender = start("send --lines " + input + " 127.0.0.1:0 --to " + receiver.address());
    List<String> records =
        new ArrayList<>(
            List.of("<11>failed:\n150000 rows", "150000 rows", "<14>" + "7 ".repeat(20_000)));
    records.addAll(alarms(3_000));
    try (var datagrams = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0));
        var connection = new Socket()) {
      if (!framing.equals("datagrams")) {
        connection.connect(sender.socketAddress());
      }
      for (String record : records) {
        if (connection.isConnected()) {
          String frame = framing.equals("nul") ? record + "\0" : record.length() + " " + record;
          connection.getOutputStream().write(frame.getBytes(UTF_8));
        } else {
          send(datagrams, record, sender);
          Thread.sleep(1);
        }
      }
    }

    Path log = folder.resolve("log");
    Job.await(sender::err, () -> Files.exists(log) && Files.readString(log).contains("alarm 2999"));
    List<String> got = Files.readAllLines(log);
    assertThat(got).startsWith("<11>failed:#012150000 rows", "150000 rows");
    assertThat(records.get(2)).startsWith(got.get(2));
    assertThat(got.subList(3, got.size())).isEqualTo(alarms(3_000));
  }

  /** Returns its port. It writes each record that it gets to the file "log". */
  private String startRsyslog() throws Exception {
    Matcher recipe =
        Pattern.compile("(?s)module\\(load=\"imtcp\".*?(?=```)")
            .matcher(Files.readString(Path.of("../docs/streams.md")));
    assertThat(recipe.find()).isTrue();
    Path port = folder.resolve("port");
    Files.writeString(
        folder.resolve("rsyslog.conf"),
        recipe.group().replace("\"6514\"", "\"0\" listenPortFileName=\"" + port + "\"")
            + """
            template(name="raw" type="string" string="%%rawmsg%%\\n")
            if $inputname == "imtcp" then action(type="omfile" file="%s/log" template="raw")
            """
                .formatted(folder));
    Job rsyslog = launch(Path.of("/usr/sbin/rsyslogd"), "-n -iNONE -f " + folder + "/rsyslog.conf");
    Job.await(rsyslog::err, () -> Files.exists(port) && Files.size(port) > 0);
    return Files.readString(port).strip();
  }
}
