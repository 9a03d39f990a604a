package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** TCP and Unix connections across the link. */
class ConnectionsTest {
  private final ExecutorService threads = Executors.newCachedThreadPool();
  @TempDir Path folder;

  @AfterEach
  void stopThreads() {
    threads.shutdownNow();
  }

  private static Call send(String to, String options) {
    return Call.of("send --tcp-in 127.0.0.1:0 " + options + " --to %s", to);
  }

  private static SocketChannel connect(Call sender) throws Exception {
    return SocketChannel.open(sender.socketAddress());
  }

  private static SocketChannel write(SocketChannel socket, String text) throws IOException {
    socket.write(UTF_8.encode(text));
    return socket;
  }

  private Future<?> writeAndClose(SocketChannel socket, byte[] bytes) {
    return threads.submit(
        () -> {
          try (socket) {
            return socket.write(ByteBuffer.wrap(bytes));
          }
        });
  }

  private static void assertWhole(FarEnd.Stream stream, byte[] bytes) {
    assertThat(stream.isClean()).isTrue();
    assertThat(Arrays.mismatch(stream.bytes(), bytes)).isEqualTo(-1);
  }

  private static void assertWhole(FarEnd.Stream stream, String text) {
    assertWhole(stream, text.getBytes(UTF_8));
  }

  @Test
  void thirtyAtOnceAreExactOverLossThoughOneServerStalls() throws Exception {
    Path report = folder.resolve("report");
    try (var far = new FarEnd();
        Call receiver = Call.receive("--once --tcp-out %s --report %s", far.address(), report);
        Call proxy =
            Call.of("proxy --listen 127.0.0.1:0 --loss 5% --seed 1 --to %s", receiver.address());
        Call sender = send(proxy.address(), "--adapt=false --loss 8% --rate 60M")) {
      List<byte[]> inputs = new ArrayList<>();
      for (int i = 0; i < 30; i++) {
        inputs.add(Call.randomBytes((29 - i) * 2_000_000 / 29, i));
        writeAndClose(connect(sender), inputs.get(i));
      }
      SocketChannel stalled = far.accept();

      List<Future<FarEnd.Stream>> others = new ArrayList<>();
      for (int i = 1; i < 30; i++) {
        SocketChannel socket = far.accept();
        others.add(threads.submit(() -> FarEnd.readAll(socket)));
      }
      for (int i = 1; i < 30; i++) {
        assertWhole(others.get(i - 1).get(), inputs.get(i));
      }

      assertWhole(FarEnd.readAll(stalled), inputs.get(0));
      sender.stop().endsWith(0);
      receiver.endsWith(0);
      assertThat(Call.reported(report, "connections_delivered")).isEqualTo(30);
      assertThat(Call.reported(report, "packets_repaired")).isGreaterThan(500);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anOutageResetsOnlyWhatItTouchesUnlessItHasOutageParity(boolean hasOutageParity)
      throws Exception {
    try (var far = new FarEnd();
        Call receiver = Call.receive("--once --wait 200ms --tcp-out %s", far.address());
        var link = new OutageRelay(receiver.socketAddress());
        Call sender = send(link.address(), "--rate 5M" + (hasOutageParity ? " --outage 1s" : ""));
        SocketChannel touched = write(connect(sender), "before ");
        SocketChannel idle = write(connect(sender), "idle ")) {
      SocketChannel farTouched = far.accept();
      SocketChannel farIdle = far.accept();
      assertThat(FarEnd.read(farTouched, 7) + FarEnd.read(farIdle, 5)).isEqualTo("before idle ");
      link.cutFor(400, () -> write(touched, "during "));
      write(touched, "after").close();
      write(idle, "later").close();
      write(connect(sender), "new").close();

      FarEnd.Stream rest = FarEnd.readAll(farTouched);
      assertThat(rest.isClean()).isEqualTo(hasOutageParity);
      assertThat(rest.bytes()).asString(UTF_8).isEqualTo(hasOutageParity ? "during after" : "");
      assertWhole(FarEnd.readAll(farIdle), "later");
      assertWhole(far.next(), "new");
      sender.stop().endsWith(0);
      assertThat(receiver.endsWith(hasOutageParity ? 0 : 1).err().contains("cut at offset 7"))
          .isEqualTo(!hasOutageParity);
    }
  }

  @Test
  void dataWaitsForAnAbsentServerOnAUnixSocket() throws Exception {
    Path in = folder.resolve("in");
    Path out = folder.resolve("out");
    // As a killed sender leaves it.
    new FarEnd(UnixDomainSocketAddress.of(in)).close();
    try (Call receiver = Call.receive("--once --unix-out %s", out);
        Call sender = Call.of("send --unix-in %s --to %s", in, receiver.address())) {
      sender.awaitError("listening on");
      assertThat(Call.of("send --unix-in %s --to %s", in, receiver.address()).endsWith(1).err())
          .contains("cannot listen");
      write(SocketChannel.open(UnixDomainSocketAddress.of(in)), "first").close();
      write(SocketChannel.open(UnixDomainSocketAddress.of(in)), "second").close();
      receiver.awaitError("the data waits");
      try (var far = new FarEnd(UnixDomainSocketAddress.of(out))) {
        assertWhole(far.next(), "first");
        assertWhole(far.next(), "second");
      }
      sender.stop().endsWith(0);
      receiver.endsWith(0);
    }
    assertThat(in).doesNotExist();
  }

  @Test
  void aServerThatNeverReadsIsResetAtTheLimitAndTheOthersGoOn() throws Exception {
    try (var far = new FarEnd();
        Call receiver = Call.receive("--once --memory 16MiB --tcp-out %s", far.address());
        Call sender = send(receiver.address(), "--adapt=false --rate 60M --fec 50+10");
        SocketChannel flood = connect(sender);
        SocketChannel other = write(connect(sender), "one ")) {
      byte[] bytes = Call.randomBytes(12 << 20, 1);
      Future<?> writing = writeAndClose(flood, bytes);
      SocketChannel stalled = far.accept();
      SocketChannel farOther = far.accept();
      receiver.awaitError("its server is too slow or absent");
      write(other, "two").close();
      assertWhole(FarEnd.readAll(farOther), "one two");
      FarEnd.Stream cut = FarEnd.readAll(stalled);
      assertThat(cut.isClean()).isFalse();
      assertThat(Arrays.mismatch(cut.bytes(), bytes)).isEqualTo(cut.bytes().length);
      writing.get();
      sender.stop().endsWith(0);
      receiver.endsWith(1);
    }
  }

  @Test
  void aFastClientIsHeldBackAndLeavesALateOneItsShare() throws Exception {
    try (var far = new FarEnd();
        Call receiver = Call.receive("--once --tcp-out %s", far.address());
        // Bytes arrive a block at a time, and a long block would hold more than is measured here.
        Call sender = send(receiver.address(), "--rate 10M --fec 32+8");
        SocketChannel flood = connect(sender)) {
      Future<?> writing = writeAndClose(flood, new byte[32 << 20]);
      SocketChannel farFlood = far.accept();
      var flooded = new AtomicLong();
      threads.submit(
          () -> {
            for (int count; (count = farFlood.read(ByteBuffer.allocate(1 << 16))) > 0; ) {
              flooded.addAndGet(count);
            }
            return null;
          });
      byte[] bytes = Call.randomBytes(1 << 20, 1);
      writeAndClose(connect(sender), bytes);
      SocketChannel late = far.accept();
      long before = flooded.get();
      assertWhole(FarEnd.readAll(late), bytes);
      assertThat(flooded.get() - before).isBetween(bytes.length / 2L, 2L * bytes.length);
      assertThat(writing).isNotDone();
      flood.setOption(StandardSocketOptions.SO_LINGER, 0).close();
    }
  }

  @Test
  void aThousandAndMoreAreOpenAtOnce() throws Exception {
    try (var far = new FarEnd();
        Call receiver = Call.receive("--once --tcp-out %s", far.address());
        Call sender = send(receiver.address(), "--rate 10M")) {
      Map<SocketChannel, SocketChannel> ends = new LinkedHashMap<>();
      List<SocketChannel> clients = new ArrayList<>();
      for (int i = 0; i < 1100; i++) {
        clients.add(connect(sender));
      }
      for (SocketChannel client : clients) {
        ends.put(client, far.accept());
      }
      for (int i = 0; i < clients.size(); i++) {
        write(clients.get(i), "number " + i).close();
      }
      for (int i = 0; i < clients.size(); i++) {
        assertWhole(FarEnd.readAll(ends.get(clients.get(i))), "number " + i);
      }
      sender.stop().endsWith(0);
      receiver.endsWith(0);
    }
  }

  @Test
  void aClientsResetIsPassedOnAndAStopResetsWhatIsOpen() throws Exception {
    try (var far = new FarEnd();
        Call receiver = Call.receive("--once --tcp-out %s", far.address());
        Call sender = send(receiver.address(), "");
        SocketChannel first = write(connect(sender), "a");
        SocketChannel second = write(connect(sender), "b")) {
      SocketChannel farFirst = far.accept();
      SocketChannel farSecond = far.accept();
      assertThat(FarEnd.read(farFirst, 1) + FarEnd.read(farSecond, 1)).isEqualTo("ab");
      first.setOption(StandardSocketOptions.SO_LINGER, 0).close();
      assertThat(FarEnd.readAll(farFirst).isClean()).isFalse();
      assertThat(sender.stop().endsWith(1).err()).contains("1 connection still open");
      assertThat(FarEnd.readAll(farSecond).isClean()).isFalse();
      assertThat(FarEnd.readAll(second).isClean()).isFalse();
      receiver.endsWith(1);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aServerThatOnlyStopsWritingGetsAllAndOneThatLeavesIsALoss(boolean leaves) throws Exception {
    try (var far = new FarEnd();
        Call receiver = Call.receive("--once --tcp-out %s", far.address());
        Call sender = send(receiver.address(), "");
        SocketChannel client = connect(sender)) {
      SocketChannel server = write(far.accept(), "a greeting that nobody hears").shutdownOutput();
      if (leaves) {
        server.close();
      }
      write(client, "last").close();
      if (!leaves) {
        assertWhole(FarEnd.readAll(server), "last");
      }
      sender.stop().endsWith(0);
      receiver.endsWith(leaves ? 1 : 0);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aServerIsNotServedUntilItHasClosedWithNothingUnread(boolean leaves) throws Exception {
    Path report = folder.resolve("report");
    try (var far = new FarEnd();
        Call receiver = Call.receive("--once --tcp-out %s --report %s", far.address(), report);
        Call sender = send(receiver.address(), "")) {
      byte[] bytes = Call.randomBytes(leaves ? 5_000 : 300_000, 1);
      writeAndClose(connect(sender), bytes).get();
      SocketChannel server = far.accept();
      sender.stop().endsWith(0);
      receiver.awaitError("waiting for the server to read and close 1 connection");
      if (leaves) {
        server.close();
      } else {
        assertWhole(FarEnd.readAll(write(server, "a late answer")), bytes);
      }
      receiver.endsWith(leaves ? 1 : 0);
      assertThat(Call.reported(report, "connections_delivered")).isEqualTo(leaves ? 0 : 1);
    }
  }

  @Test
  void aPathThatCannotBeASocketIsRefused() throws Exception {
    assertThat(Call.receive("--unix-out %s", "x".repeat(120)).endsWith(2).err())
        .contains("at most 106 bytes");
    assertThat(Call.of("send --to 127.0.0.1:9 --unix-in %s", folder).endsWith(1).err())
        .contains("a file or folder has that name");
  }

  @Test
  void connectionsGoToAFolderAndAStreamGoesToAConnection() throws Exception {
    try (Call receiver = Call.receive("--once --out %s", folder);
        Call sender = send(receiver.address(), "")) {
      write(connect(sender), "one").close();
      write(connect(sender), "two").close();
      sender.stop().endsWith(0);
      receiver.endsWith(0);
    }
    assertThat(List.of(folder.toFile().listFiles()))
        .map(file -> Files.readString(file.toPath()))
        .containsExactlyInAnyOrder("one", "two");

    try (var far = new FarEnd();
        Call receiver = Call.receive("--once --tcp-out %s", far.address())) {
      Call.reading("piped".getBytes(UTF_8), "send --to %s", receiver.address()).endsWith(0);
      assertWhole(far.next(), "piped");
      receiver.endsWith(0);
    }
  }
}
