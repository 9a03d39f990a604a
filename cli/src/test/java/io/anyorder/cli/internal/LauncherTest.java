package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs {@code bin/anyorder} against stand-ins for Java and Maven. */
@DisabledOnOs(OS.WINDOWS)
class LauncherTest {
  private static final String JAVA =
      """
      for arg; do echo "$arg"; done
      while [ "$1" != -jar ]; do shift; done
      cat "$2" -
      """;
  private static final String MAVEN =
      """
      echo "noise from Maven"
      cat
      echo build >> builds
      grep -qv broken cli/src/main/Code.java || exit 1
      sleep "${BUILD_SECONDS:-0}"
      cp cli/src/main/Code.java cli/target/anyorder.jar
      """;

  @TempDir Path temp;

  private final Map<String, String> variables = new HashMap<>();
  private Path root;
  private Path launcher;
  private Path source;

  private record Result(int status, List<String> out, String err) {}

  @BeforeEach
  void layOutACheckout() throws IOException {
    root = temp.toRealPath().resolve("a checkout");
    launcher = write(root.resolve("bin/anyorder"), Files.readString(Path.of("../bin/anyorder")));
    for (String part : List.of("libexec/checkout.sh", "libexec/java.sh")) {
      String script = Files.readString(Path.of("..", part));
      write(root.resolve(part), script.replace("/usr/lib/jvm", temp.resolve("jvm").toString()));
    }
    write(root.resolve("pom.xml"), "");
    write(root.resolve("cli/pom.xml"), "");
    source = write(root.resolve("cli/src/main/Code.java"), "first\n");
    write(temp.resolve("tools/mvn"), "#!/bin/sh\n" + MAVEN);
    write(temp.resolve("a jdk/bin/java"), "#!/bin/sh\n" + JAVA);
    setJavaVersion("17.0.15");
    variables.put("JAVA_HOME", temp.resolve("a jdk").toString());
    variables.put("PATH", temp.resolve("tools") + ":" + System.getenv("PATH"));
  }

  @Test
  void buildsWithoutTouchingStandardInputOrOutput() throws Exception {
    variables.put("JAVA_OPTS", "-Xmx64m -Dstar=*");
    Result result = launch("send", "two words");
    assertThat(result.out)
        .containsSequence("-Xmx64m", "-Dstar=*", "-jar")
        .endsWith("send", "two words", "first", "input");
    assertThat(result.err).contains("noise from Maven");
  }

  @ParameterizedTest
  @ValueSource(strings = {"JAVA_OPTS", "JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"})
  void leavesTheCollectorToAUserWhoNamesOne(String variable) throws Exception {
    variables.put(variable, "-XX:+UseGCOverheadLimit -XX:+DisableExplicitGC");
    assertThat(launch().out).contains("-XX:+UseSerialGC", "-Xmn8m");

    variables.put(variable, "-Xmx1g -XX:+UseZGC");
    assertThat(launch().out).doesNotContain("-XX:+UseSerialGC", "-Xmn8m");
  }

  @ParameterizedTest
  @ValueSource(strings = {"@outer", "-XX:VMOptionsFile=inner"})
  void leavesTheCollectorToAFileOfOptions(String option) throws Exception {
    variables.put("JAVA_OPTS", option);
    assertThat(launch().out).doesNotContain("-XX:+UseSerialGC");
  }

  @ParameterizedTest
  @EnabledOnOs(OS.LINUX)
  @CsvSource({
    "C, C, C.UTF-8/true",
    "xx_XX.UTF-8, '', C.UTF-8/",
    "C.UTF-8, xx_XX, C.UTF-8/",
    "C.UTF-8, '', /"
  })
  void replacesALocaleThatJavaWouldTakeForC(String lang, String time, String expected)
      throws Exception {
    write(temp.resolve("a jdk/bin/java"), "#!/bin/sh\necho \"$LC_ALL/$ANYORDER_ASCII\"\n");
    variables.put("LANG", lang);
    variables.put("LC_TIME", time);
    assertThat(launch().out).containsExactly(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"send", "receive", "tunnel"})
  void noUnitHasASpecifierThatAnOldSystemdWouldDrop(String command) {
    Path share = Path.of("../packaging/share");
    assertThat(share.resolve("systemd/anyorder-" + command + ".service"))
        .content()
        .doesNotContain("%");
    assertThat(share.resolve("default/anyorder-" + command))
        .content()
        .contains("ANYORDER_KEY=/etc/anyorder/key");
  }

  @Test
  void rebuildsOnlyWhenContentsChange() throws Exception {
    launch();
    Files.setLastModifiedTime(source, FileTime.from(Instant.now().plusSeconds(3600)));
    assertThat(launch().err).isEmpty();
    write(source, "second\n");
    assertThat(launch().out).endsWith("second", "input");
    assertThat(root.resolve("builds")).content().hasLineCount(2);
  }

  @Test
  void aFailedBuildRunsNothingAndIsTriedAgain() throws Exception {
    launch();
    write(source, "broken\n");
    for (int i = 0; i < 2; i++) {
      Result result = launch();
      assertThat(result.status).isEqualTo(1);
      assertThat(result.out).isEmpty();
      assertThat(result.err).contains("the build failed");
    }
  }

  @Test
  void usesAJarThatWasBuiltByHand() throws Exception {
    write(root.resolve("cli/target/anyorder.jar"), "by hand\n");
    assertThat(launch().out).endsWith("by hand", "input");
  }

  @Test
  void aRunningInstanceKeepsItsJar() throws Exception {
    List<String> args = launch().out;
    try (var open = Files.newBufferedReader(Path.of(args.get(args.indexOf("-jar") + 1)))) {
      write(source, "second\n");
      assertThat(launch().out).contains("second");
      assertThat(open.readLine()).isEqualTo("first");
    }
  }

  @Test
  void twoLaunchersShareOneBuild() throws Exception {
    variables.put("BUILD_SECONDS", "0.3");
    for (Process each : List.of(start(), start())) {
      assertThat(finish(each).out).endsWith("first", "input");
    }
    assertThat(root.resolve("builds")).content().hasLineCount(1);
  }

  @Test
  void theLockOfADeadLauncherIsTakenOver() throws Exception {
    Process dead = new ProcessBuilder("true").start();
    dead.waitFor();
    Path state = Files.createDirectories(root.resolve("cli/target/launcher"));
    Files.createSymbolicLink(state.resolve("lock"), Path.of(Long.toString(dead.pid())));
    assertThat(launch().out).endsWith("first", "input");
  }

  @Test
  void aReleaseRunsThroughLinksWithFewTools() throws Exception {
    write(root.resolve("lib/anyorder.jar"), "release\n");
    Path few = Files.createDirectory(temp.resolve("few"));
    for (String tool : List.of("dirname", "readlink", "cat")) {
      write(few.resolve(tool), "#!/bin/sh\nPATH=/usr/bin:/bin exec " + tool + " \"$@\"\n");
    }
    variables.put("PATH", few.toString());
    Files.createSymbolicLink(temp.resolve("hop"), Path.of("a checkout/bin/anyorder"));
    launcher = Files.createSymbolicLink(few.resolve("anyorder"), temp.resolve("hop"));
    assertThat(launch().out).endsWith("release", "input");

    variables.put("JAVA_HOME", "");
    assertThat(launch().err).hasLineCount(1).contains("no Java found");
  }

  @Test
  void namesACacheWhereTheJvmCanKeepIt() throws Exception {
    Path cache = Files.createDirectory(temp.resolve("a cache"));
    variables.put("XDG_CACHE_HOME", cache.toString());
    assertThat(launch("send").out).noneMatch(flag -> flag.contains("SharedArchive"));

    setJavaVersion("25.0.1");
    assertThat(launch("send").out)
        .contains(
            "-XX:+AutoCreateSharedArchive",
            "-XX:SharedArchiveFile=%s/anyorder/25%s/send.jsa".formatted(cache, root));

    Path archive = write(Path.of("%s/anyorder/25%s/send.jsa".formatted(cache, root)), "");
    launch("send");
    assertThat(archive).exists();
    Files.setLastModifiedTime(archive, FileTime.fromMillis(1000));
    launch("send");
    assertThat(archive).as("the cache of an older jar").doesNotExist();

    Path bundled = write(root.resolve("runtime/lib/anyorder.aot"), "");
    assertThat(launch("send").out)
        .contains("-XX:AOTCache=" + bundled)
        .noneMatch(flag -> flag.contains("SharedArchive"));

    variables.put("JAVA_OPTS", "-Xshare:off");
    assertThat(launch("send").out).noneMatch(flag -> flag.contains("AOTCache"));
  }

  @Test
  void prefersAnInstalledJava25ToAnOlderOneOnThePathButNotToJavaHome() throws Exception {
    for (String version : List.of("21", "25", "26")) {
      write(temp.resolve("jvm/" + version + "/release"), "JAVA_VERSION=\"" + version + "\"\n");
      write(temp.resolve("jvm/" + version + "/bin/java"), "#!/bin/sh\necho " + version);
    }
    variables.put("PATH", temp.resolve("a jdk/bin") + ":" + variables.get("PATH"));
    assertThat(launch().out).endsWith("first", "input");

    variables.remove("JAVA_HOME");
    assertThat(launch().out).containsExactly("25");

    setJavaVersion("26");
    assertThat(launch().out).endsWith("first", "input");
  }

  @Test
  void anOldJavaIsRefused() throws Exception {
    setJavaVersion("1.8.0_402");
    assertThat(launch().err).hasLineCount(1).contains("is Java 1.8.0_402", "17 or newer");
  }

  private void setJavaVersion(String version) throws IOException {
    write(temp.resolve("a jdk/release"), "JAVA_VERSION=\"" + version + "\"\nOS_NAME=\"Linux\"\n");
  }

  private Result launch(String... args) throws Exception {
    return finish(start(args));
  }

  private Process start(String... args) throws IOException {
    List<String> command = new ArrayList<>(List.of("/bin/sh", launcher.toString()));
    command.addAll(List.of(args));
    var builder = new ProcessBuilder(command).directory(temp.toFile());
    builder.redirectInput(write(Files.createTempFile(temp, "in", ""), "input\n").toFile());
    builder.environment().clear();
    builder.environment().putAll(variables);
    return builder.start();
  }

  private static Result finish(Process process) throws Exception {
    List<String> out = process.inputReader().lines().toList();
    String err = new String(process.getErrorStream().readAllBytes(), UTF_8);
    return new Result(process.waitFor(), out, err);
  }

  private static Path write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    assertThat(Files.writeString(file, text).toFile().setExecutable(true)).isTrue();
    return file;
  }
}
