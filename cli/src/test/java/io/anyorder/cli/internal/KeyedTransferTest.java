package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeyedTransferTest {
  @TempDir Path folder;

  private Path keygen(String name) throws Exception {
    Call.of("keygen %s", folder.resolve(name)).endsWith(0);
    return folder.resolve(name);
  }

  @ParameterizedTest
  @ValueSource(strings = {"aes", "ChaCha20"})
  void aReplayedFlowIsDeliveredOnce(String cipher) throws Exception {
    Path key = keygen("key");
    byte[] input = "a secret line\n".repeat(1000).getBytes(UTF_8);
    List<byte[]> packets = Tap.record(input, folder, "--lines --key %s --cipher %s", key, cipher);
    assertThat(packets).noneMatch(packet -> new String(packet, UTF_8).contains("secret"));
    try (Call receiver = Call.receive("--key %s", key)) {
      Tap.replay(packets, receiver.socketAddress());
      Tap.replay(packets, receiver.socketAddress());
      Call.reading("end".getBytes(UTF_8), "send --lines --key %s --to %s", key, receiver.address())
          .endsWith(0);
      Call.await("the last line", () -> receiver.out().length > input.length);
      assertThat(receiver.stop().endsWith(0).out()).hasSize(input.length + 3).startsWith(input);
    }
  }

  @Test
  void aWrongKeyGivesOneLineThatSaysSo() throws Exception {
    try (Call receiver = Call.receive("--key %s", keygen("ours"))) {
      Path theirs = keygen("theirs");
      for (int i = 0; i < 3; i++) {
        Call.reading(new byte[50_000], "send --key %s --to %s", theirs, receiver.address())
            .endsWith(0);
      }
      receiver.awaitError("wrong key");
      assertThat(receiver.stop().endsWith(1).err()).containsOnlyOnce("wrong key");
      assertThat(receiver.out()).isEmpty();
    }
  }

  @Test
  void keyMistakesAreOneLine() throws Exception {
    Path key = keygen("key");
    assertThat(Call.of("keygen %s", key).endsWith(1).err())
        .hasLineCount(1)
        .contains("never replaced");
    assertThat(Call.receive("--key no-such-key").endsWith(2).err())
        .hasLineCount(1)
        .contains("keygen");
    assertThat(Call.receive("--key pom.xml").endsWith(2).err())
        .hasLineCount(1)
        .contains("not a key file");
    assertThat(Call.of("send --to 127.0.0.1:9 --cipher aes").endsWith(2).err())
        .contains("needs --key");
  }
}
