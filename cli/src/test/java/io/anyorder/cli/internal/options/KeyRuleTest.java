package io.anyorder.cli.internal.options;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.Call;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every call has --check, so no address is looked up or used. */
class KeyRuleTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "receive --listen :9",
        "receive --listen 0.0.0.0:9",
        "receive --listen [::]:9",
        "receive --listen 239.1.2.3:9",
        "receive --listen 127.0.0.1:9 --listen 192.0.2.7:9",
        "send --to 192.0.2.7:9",
        "send --to [fe80::1%eth0]:9",
        "send --to 127.0.0.1.invalid:9",
        "send --to localhost:9 --to localhost.invalid:9",
        "tunnel --udp-out 127.0.0.1:7 --listen :9",
        "tunnel --udp-in 127.0.0.1:7 --to 127.0.0.1:9 --to 192.0.2.7:9"
      })
  void aLinkBeyondLoopbackNeedsOneOfTheTwo(String words) throws Exception {
    String call = words + " --check";
    Path key = folder.resolve("key");
    Call.of("keygen %s", key).endsWith(0);

    for (String neither : List.of(call, call + " --no-key=false")) {
      assertThat(Call.of(neither).endsWith(2).err())
          .hasLineCount(1)
          .contains(words.substring(words.lastIndexOf("--")), "--key FILE", "--no-key");
    }
    Call.of(call + " --key %s", key).endsWith(0);
    Call.of(call + " --no-key").endsWith(0);
    Call.of(call + " --no-key --key %s", key).endsWith(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "receive --listen 127.8.9.1:9 --listen [::1]:9 --udp-out 192.0.2.7:9",
        "send --to localhost:9 --to [::ffff:127.0.0.1]:9 --udp-in :7",
        "tunnel --listen 127.0.0.1:9 --udp-out 192.0.2.7:9"
      })
  void aLinkOnLoopbackNeedsNeither(String words) throws Exception {
    Call.of(words + " --check").endsWith(0);
  }

  @ParameterizedTest
  @CsvSource({"send, to", "receive, listen"})
  void aFileFollowsTheSameRule(String command, String address) throws Exception {
    Path file = folder.resolve("a.toml");
    String text = address + " = '192.0.2.7:9'\nno-key = %s\n[channel.a]\n%s = 'folder'";
    String own = command.equals("send") ? "watch" : "out";

    Files.writeString(file, text.formatted(false, own));
    assertThat(Call.of(command + " --check --config %s", file).endsWith(2).err())
        .contains("--no-key", file + ":1: " + address);
    Files.writeString(file, text.formatted(true, own));
    Call.of(command + " --check --config %s", file).endsWith(0);
  }
}
