package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A channel's trouble stays its own. */
class ChannelsTest {
  @TempDir Path folder;

  private Path config(String... lines) throws IOException {
    return Files.write(Files.createTempFile(folder, "", ".toml"), List.of(lines));
  }

  @Test
  void aChannelWithoutAPlaceIsNamedAndCounted() throws Exception {
    Files.writeString(folder.resolve("f"), "hello");
    Path sending = config("channel.known.path = 'f'", "channel.stray.path = 'f'");
    try (Call receiver =
        Call.receive("--config %s", config("report = 'report'", "channel.known.out = 'in'"))) {
      assertThat(Call.of("send --to %s --config %s", receiver.address(), sending).endsWith(1).err())
          .contains("stray: this channel has stopped");
      receiver.awaitError("ignoring the channel stray");
      Call.await("the file", () -> Files.exists(folder.resolve("in/f")));
      receiver.stop().endsWith(1);
    }
    assertThat(Call.reported(folder.resolve("report"), "flows_unplaced")).isOne();
  }

  @Test
  void aStalledChannelDropsItsOwnDataAndHoldsUpNoOther() throws Exception {
    Path receiving =
        config(
            "memory = '8MiB'",
            "report = 'report'",
            "[channel.stuck]",
            "[channel.files]",
            "out = 'in'");
    Path sending =
        config(
            "[channel.stuck]", "lines = true", "[channel.files]", "watch = 'w'", "settle = '10ms'");
    Files.createDirectory(folder.resolve("w"));
    var unblocked = new CompletableFuture<Void>();
    var stalled =
        new OutputStream() {
          @Override
          public void write(int unused) {
            unblocked.join();
          }
        };
    byte[] lines = ("x".repeat(999) + "\n").repeat(3_000).getBytes(UTF_8);
    try (Call receiver =
            Call.writing(stalled, "receive --listen 127.0.0.1:0 --config %s", receiving);
        Call sender =
            Call.reading(
                lines,
                "send --adapt=false --rate 40M --to %s --config %s",
                receiver.address(),
                sending)) {
      try {
        Call.await("the stall", () -> receiver.err().contains("stuck: "));
        Files.writeString(folder.resolve("w/f"), "hello");
        Call.await("the file", () -> Files.exists(folder.resolve("in/f")));
        sender.stop().endsWith(0);
      } finally {
        unblocked.complete(null);
      }
      assertThat(receiver.stop().endsWith(1).err())
          .containsPattern("stuck: .*data was lost")
          .containsPattern("files: .*nothing lost");
    }
    assertThat(Call.reported(folder.resolve("report"), "channel.stuck.messages_dropped"))
        .isPositive();
  }
}
