package io.anyorder.system;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a service manager, and a program of --run, can rely on. */
class ServiceTest extends OnLoopback {
  private static final String RECEIVE = "receive --listen 127.0.0.1:0 --out inbox ";
  private static final Path LAUNCHER = Path.of("../bin/anyorder").toAbsolutePath();

  private Job shell(String script) throws Exception {
    write("script", script.getBytes(UTF_8));
    return launch(Path.of("/bin/sh"), "-e script").endsWith(0);
  }

  private void hook(String script) throws Exception {
    write(
        "hook",
        ("#!/bin/sh\n[ $ANYORDER_EVENT = file_arrived ] || exit 0\n" + script).getBytes(UTF_8));
    shell("chmod +x hook");
  }

  @ParameterizedTest
  @ValueSource(strings = {"path = 'tree'", "[channel.a]\npath = 'tree'", "path = 'links'"})
  void aFailureAfterSendingPathsHasTheFinalStatus(String input) throws Exception {
    shell("mkdir tree links; echo text > tree/f; ln -s f tree/link; ln -s f links/link");
    write("send.toml", input.getBytes(UTF_8));
    String send = "send --config send.toml --to " + start(RECEIVE).address();

    start(send).endsWith(1).says("/link");
    start(send + " --final-status 3").endsWith(3).says("/link");
  }

  @Test
  void otherEndingsKeepTheirStatus() throws Exception {
    randomFile("f", 100);
    String send = "send --final-status 3 --to " + start(RECEIVE).address();

    start(send + " f").endsWith(0);
    start(send + " absent").endsWith(1);
    start(send + " --watch absent").endsWith(1);
  }

  @Test
  void aProgramInheritsNoOptions() throws Exception {
    randomFile("f", 100);
    hook("env > variables");
    write("receive.toml", "run = './hook'".getBytes(UTF_8));
    String variables = "ANYORDER_CONFIG=receive.toml ANYORDER_ONCE=1 ANYORDER_EVENTS=e OTHER=kept ";
    Job receiver = launch(Path.of("/usr/bin/env"), variables + LAUNCHER + " " + RECEIVE);

    start("send f --to " + receiver.address()).endsWith(0);

    receiver.endsWith(0);
    assertThat(Files.readAllLines(folder.resolve("variables"), ISO_8859_1))
        .contains("OTHER=kept", "ANYORDER_EVENT_NAME=f")
        .noneMatch(line -> line.matches("ANYORDER_(?!EVENT[=_]).*"));
  }

  /** The launcher would choose a locale with UTF-8, so the jar is also run without it. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aProgramGetsTheExactBytesOfAName(boolean withLauncher) throws Exception {
    shell(
        """
        for name in 'caf\\351' 'caf\\303\\251' '\\377 $(x) "%%s" \\\\0101 \\n'; do
          name=$(printf "$name.") && name=${name%.}
          mkdir -p "tree/$name" && echo text > "tree/$name/$name"
        done
        """);
    hook("cmp \"$ANYORDER_EVENT_PATH\" \"$ANYORDER_EVENT_NAME\" && echo same >> compared");
    String anyorder =
        withLauncher
            ? LAUNCHER.toString()
            : "java -jar " + LAUNCHER.resolveSibling("../cli/target/anyorder.jar");
    Job receiver =
        launch(
            Path.of("/usr/bin/env"),
            "LC_ALL=C " + anyorder + " " + RECEIVE + "--once --run ./hook --events events");

    start("send tree --to " + receiver.address()).endsWith(0);

    receiver.endsWith(0);
    assertThat(folder.resolve("compared")).as(receiver.err()).hasContent("same\nsame\nsame");
    String exact = Base64.getEncoder().encodeToString("tree/café/café".getBytes(ISO_8859_1));
    assertThat(Files.readAllLines(folder.resolve("events")))
        .anyMatch(line -> line.contains("\"name_base64\":\"" + exact + "\""))
        .filteredOn(line -> line.contains("path_base64"))
        .hasSize(2);
  }

  @Test
  void aProgramThatIsUnderWayFinishesWhenTheDaemonIsStopped() throws Exception {
    randomFile("f", 100);
    hook("touch begun; sleep 2; touch finished");
    Job receiver = start(RECEIVE + "--run ./hook");
    start("send f --to " + receiver.address()).endsWith(0);
    awaitFile("begun");

    receiver.stop().endsWith(0);

    assertThat(folder.resolve("finished")).exists();
  }
}
