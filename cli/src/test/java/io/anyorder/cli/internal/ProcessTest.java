package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.process.StopSignal;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Signals and locales, which only a process of its own has. */
@EnabledOnOs(OS.LINUX)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ProcessTest {
  private static final String JAVA =
      Path.of(System.getProperty("java.home"), "bin", "java").toString();

  private final List<Process> started = new ArrayList<>();

  @TempDir Path folder;

  /** A command that drains until its standard input ends. */
  static final class Draining {
    public static void main(String[] args) throws IOException {
      StopSignal signal = new StopSignal(true, false);
      if (args.length > 0) {
        signal.ignoreHangupWhileTerminalLasts();
      }
      CompletableFuture<Void> stop = signal.claim();
      System.err.println("ready");
      System.in.readAllBytes();
      signal.exit(stop.isDone() ? 0 : 3);
    }
  }

  @AfterEach
  void endProcesses() {
    started.forEach(Process::destroyForcibly);
  }

  @Test
  void aSecondSignalEndsADrainAtOnce() throws Exception {
    Process process = shell("exec \"$@\"", Draining.class);
    BufferedReader err = ready(process);
    signal(process, "kill -TERM $0");
    assertThat(err.readLine())
        .isEqualTo("anyorder: stopping; a second signal or Ctrl-C ends it at once");
    signal(process, "kill -TERM $0");
    assertThat(err.readLine()).contains("ended at once");
    assertThat(process.waitFor()).isEqualTo(1);
  }

  @Test
  void twoSignalsTogetherAreOne() throws Exception {
    Process process = shell("exec \"$@\"", Draining.class);
    BufferedReader err = ready(process);
    signal(process, "kill -TERM $0; kill -HUP $0");
    assertThat(err.readLine()).contains("stopping");
    process.getOutputStream().close();
    assertThat(process.waitFor()).isZero();
  }

  @Test
  void aHangupCanBeIgnored() throws Exception {
    Process process = shell("exec \"$@\" ignore", Draining.class);
    ready(process);
    signal(process, "kill -HUP $0; sleep 0.3");
    process.getOutputStream().close();
    assertThat(process.waitFor()).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource({"C, d\\303\\251", "C.UTF-8, d\\351"})
  void aRelativePathIsInTheRealWorkingFolder(String locale, String name) throws Exception {
    String script =
        "d=$(printf '%s'); mkdir $d; cd $d; LC_ALL=%s \"$@\" keygen k; ls; cd ..; rm -r $d; ls";
    assertThat(shell(script.formatted(name, locale), Main.class).inputReader().lines())
        .containsExactly("k");
  }

  @ParameterizedTest
  @CsvSource({"C, \\303\\251", "C.UTF-8, \\351"})
  void anUndecodableArgumentIsRefused(String locale, String name) throws Exception {
    Process process =
        shell("LC_ALL=%s \"$@\" keygen $(printf '%s')".formatted(locale, name), Main.class);
    assertThat(process.waitFor()).isEqualTo(2);
    assertThat(process.errorReader().lines())
        .anyMatch(line -> line.contains("not valid in this locale"));
    assertThat(folder).isEmptyDirectory();
  }

  /** Runs a script whose arguments are the command that starts {@code main}. */
  private Process shell(String script, Class<?> main) throws IOException {
    String classPath = System.getProperty("java.class.path");
    Process process =
        new ProcessBuilder("sh", "-c", script, "sh", JAVA, "-cp", classPath, main.getName())
            .directory(folder.toFile())
            .start();
    started.add(process);
    return process;
  }

  private static BufferedReader ready(Process process) {
    BufferedReader err = process.errorReader();
    assertThat(err.lines().anyMatch("ready"::equals)).isTrue();
    return err;
  }

  private static void signal(Process process, String script) throws Exception {
    assertThat(
            new ProcessBuilder("sh", "-c", script, Long.toString(process.pid())).start().waitFor())
        .isZero();
  }
}
