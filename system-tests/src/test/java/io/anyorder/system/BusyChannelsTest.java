package io.anyorder.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Channels that together send more than the receiver's default memory holds, all at once. */
class BusyChannelsTest extends OnLoopback {
  private static final String RECEIVE = "receive --listen 127.0.0.1:0 --out inbox";

  @Test
  void longFilesArriveOverACleanLink() throws Exception {
    randomFile("f", 5_000_000);
    var config = new StringBuilder();
    for (int i = 0; i < 32; i++) {
      config.append("[channel.c%d]\npath = \"f\"\n".formatted(i));
    }
    write("send.toml", config.toString().getBytes(UTF_8));
    Job receiver = start(RECEIVE);

    start("send --config send.toml --to " + receiver.address()).endsWith(0);

    for (int i = 0; i < 32; i++) {
      awaitFile("inbox/c" + i + "/f");
      assertSame("inbox/c" + i + "/f", "f");
    }
    receiver.stop().endsWith(0);
  }

  @Test
  void allChannelsOfPathsDropFoldersAndStreamsArriveThroughLoss() throws Exception {
    byte[] large = random(1_600_000, 1);
    write("large", large);
    randomFile("small", 500_000);
    var config = new StringBuilder();
    for (int i = 0; i < 32; i++) {
      Path outbox = Files.createDirectory(folder.resolve("outbox" + i));
      Files.copy(folder.resolve("large"), outbox.resolve("large"));
      Files.copy(folder.resolve("small"), outbox.resolve("small"));
      config.append("[channel.drop%d]\nwatch = \"outbox%d\"\n".formatted(i, i));
    }
    for (int i = 0; i < 48; i++) {
      config.append("[channel.path%d]\npath = \"large\"\n".formatted(i));
      config.append("[channel.stream%d]\nunix-in = \"socket%d\"\n".formatted(i, i));
    }
    write("send.toml", config.toString().getBytes(UTF_8));
    Job receiver = start(RECEIVE);
    var random = new Random(1);
    Relay link = relay(receiver, number -> random.nextDouble() < 0.03);

    Job sender = start("send --config send.toml --to " + link.address());
    ExecutorService clients = Executors.newCachedThreadPool();
    for (int i = 0; i < 48; i++) {
      clients.submit(client("socket" + i, large));
    }
    clients.shutdown();

    for (int i = 0; i < 48; i++) {
      awaitFile("inbox/path" + i + "/large");
      assertSame("inbox/path" + i + "/large", "large");
      receiver.says("stream" + i + ": received");
      assertThat(streamIn("inbox/stream" + i)).hasBinaryContent(large);
    }
    for (int i = 0; i < 32; i++) {
      for (String name : new String[] {"large", "small"}) {
        awaitFile("inbox/drop" + i + "/" + name);
        assertSame("inbox/drop" + i + "/" + name, name);
      }
    }
    sender.stop().endsWith(0);
    receiver.stop().endsWith(0);
  }

  private Callable<Integer> client(String socket, byte[] bytes) {
    return () -> {
      awaitFile(socket);
      try (var channel = SocketChannel.open(UnixDomainSocketAddress.of(folder.resolve(socket)))) {
        return channel.write(ByteBuffer.wrap(bytes));
      }
    };
  }

  private Path streamIn(String inbox) throws IOException {
    try (Stream<Path> files = Files.list(folder.resolve(inbox))) {
      return files
          .filter(file -> file.getFileName().toString().startsWith("stream-"))
          .findFirst()
          .orElseThrow();
    }
  }
}
