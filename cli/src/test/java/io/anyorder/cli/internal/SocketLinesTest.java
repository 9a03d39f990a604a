package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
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
