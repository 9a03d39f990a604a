package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Lines from sockets, and to a server. */
class SocketLinesTest {
  @TempDir Path folder;

  private static void awaitOutput(Call receiver, String text) throws Exception {
    Call.await(text, () -> new String(receiver.out(), UTF_8).contains(text));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--tcp-in", "--unix-in", "--compress --tcp-in"})
  void linesOfTwoWritersNeverSplice(String input) throws Exception {
    boolean isUnix = input.equals("--unix-in");
    Path socket = folder.resolve("s");
    try (Call receiver = Call.receive("--once");
        Call sender =
            Call.of(
                "send --lines " + input + " %s --to %s",
                isUnix ? socket : "127.0.0.1:0",
                receiver.address())) {
      sender.address();
      SocketAddress address = isUnix ? UnixDomainSocketAddress.of(socket) : sender.socketAddress();
      try (var one = SocketChannel.open(address);
          var two = SocketChannel.open(address)) {
        one.write(UTF_8.encode("a1\na2 be"));
        awaitOutput(receiver, "a1\n");
        two.write(UTF_8.encode("b1\nb2 without an ending"));
        awaitOutput(receiver, "b1\n");
        one.write(UTF_8.encode("gun\n"));
        awaitOutput(receiver, "gun\n");
      }
      awaitOutput(receiver, "ending");
      sender.stop().endsWith(0);
      assertThat(receiver.endsWith(0).out())
          .asString(UTF_8)
          .isEqualTo("a1\nb1\na2 begun\nb2 without an ending\n");
    }
  }

  @Test
  void eachDatagramIsALine() throws Exception {
    try (Call receiver = Call.receive("--once");
        Call sender = Call.of("send --lines --udp-in 127.0.0.1:0 --to %s", receiver.address())) {
      for (String text : List.of("one", "two\n", "three")) {
        Tap.replay(List.of(text.getBytes(UTF_8)), sender.socketAddress());
        awaitOutput(receiver, text);
      }
      sender.stop().endsWith(0);
      assertThat(receiver.endsWith(0).out()).asString(UTF_8).isEqualTo("one\ntwo\nthree\n");
    }
  }

  @Test
  void aDatagramOfSeveralLinesStaysOneLine() throws Exception {
    try (Call receiver = Call.receive("--once");
        Call sender = Call.of("send --lines --udp-in 127.0.0.1:0 --to %s", receiver.address())) {
      Tap.replay(
          List.of("a\n\nb\n\n".getBytes(UTF_8), "<14>c\nd\n\0".getBytes(UTF_8)),
          sender.socketAddress());
      awaitOutput(receiver, "d");
      sender.stop().endsWith(0);
      assertThat(receiver.endsWith(0).out())
          .asString(UTF_8)
          .isEqualTo("a#012#012b#012\n<14>c#012d\n");
    }
  }

  @Test
  void clientsWithDifferentFramingsShareAnInput() throws Exception {
    try (Call receiver = Call.receive("--once");
        Call sender = Call.of("send --lines --tcp-in 127.0.0.1:0 --to %s", receiver.address());
        var counted = SocketChannel.open(sender.socketAddress());
        var nul = SocketChannel.open(sender.socketAddress());
        var plain = SocketChannel.open(sender.socketAddress())) {
      counted.write(UTF_8.encode("7 <14>a\nb99 <14>cut"));
      awaitOutput(receiver, "b\n");
      nul.write(UTF_8.encode("<14>c\nd\0"));
      awaitOutput(receiver, "d\n");
      plain.write(UTF_8.encode("<14>e\n150000 rows\n"));
      awaitOutput(receiver, "rows\n");
      counted.shutdownOutput();
      sender.awaitError("ended in the middle of a line");
      sender.stop().endsWith(1);
      assertThat(receiver.endsWith(1).out())
          .asString(UTF_8)
          .isEqualTo("<14>a#012b\n<14>c#012d\n<14>e\n150000 rows\n");
    }
  }

  @Test
  void aClientThatEndsNoLineIsNamed() throws Exception {
    try (Call receiver = Call.receive("--once");
        Call sender = Call.of("send --lines --tcp-in 127.0.0.1:0 --to %s", receiver.address());
        var client = SocketChannel.open(sender.socketAddress())) {
      client.write(UTF_8.encode("{}\0{}\0"));
      sender.awaitError("connection 1 has written 6 bytes, but no whole line");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-16LE", "UTF-16BE"})
  void aByteOrderMarkOfUtf16IsNamed(String encoding) throws Exception {
    byte[] text = "\ufeffone\r\ntwo\r\n".getBytes(encoding);
    try (Call receiver = Call.receive("--quiet");
        Call piped = Call.reading(text, "send --lines --to %s", receiver.address());
        Call sender = Call.of("send --lines --tcp-in 127.0.0.1:0 --to %s", receiver.address());
        var client = SocketChannel.open(sender.socketAddress())) {
      client.write(ByteBuffer.wrap(text));
      sender.awaitError("the byte-order mark of UTF-16");
      assertThat(piped.endsWith(0).err()).containsOnlyOnce("the byte-order mark of UTF-16");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void noLineIsLostToAServerThatRestartsOrOnlyStopsWriting(boolean restarts) throws Exception {
    try (var far = new FarEnd();
        Call receiver = Call.receive("--once --tcp-out %s", far.address());
        Call sender = Call.of("send --lines --tcp-in 127.0.0.1:0 --to %s", receiver.address());
        var writer = SocketChannel.open(sender.socketAddress())) {
      writer.write(UTF_8.encode("one\n"));
      SocketChannel server = far.accept().shutdownOutput();
      assertThat(FarEnd.read(server, 4)).isEqualTo("one\n");
      if (restarts) {
        server.close();
      }
      writer.write(UTF_8.encode("two\n"));
      server = restarts ? far.accept() : server;
      assertThat(FarEnd.read(server, 4)).isEqualTo("two\n");
      writer.write(UTF_8.encode("end\n"));
      assertThat(FarEnd.read(server, 4)).isEqualTo("end\n");
      sender.stop().endsWith(0);
      assertThat(FarEnd.readAll(server).bytes()).isEmpty();
      receiver.endsWith(0);
    }
  }
}
