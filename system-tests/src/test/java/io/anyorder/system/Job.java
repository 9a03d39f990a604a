package io.anyorder.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A shell command that is running, with its output in files. Signals reach the command itself. */
final class Job {
  private static final Duration TIMEOUT = Duration.ofSeconds(90);

  private final Process process;
  private final Path out;
  private final Path err;

  Job(ProcessBuilder builder, Path logs) throws IOException {
    out = Files.createTempFile(logs, "out", "");
    err = Files.createTempFile(logs, "err", "");
    builder.environment().remove("STATE_DIRECTORY");
    builder.environment().put("XDG_STATE_HOME", logs.resolve("state").toString());
    process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
  }

  static void await(Callable<String> what, Callable<Boolean> condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.call()) {
      if (System.nanoTime() - start > TIMEOUT.toNanos()) {
        throw new AssertionError("gave up waiting for " + what.call());
      }
      Thread.sleep(10);
    }
  }

  /** Waits until standard error holds the text. */
  Job says(String text) throws Exception {
    await(() -> text + " in:\n" + err(), () -> err().contains(text) || !process.isAlive());
    assertThat(err()).contains(text);
    return this;
  }

  Job listening() throws Exception {
    return says("listening on");
  }

  /** The HOST:PORT that it listens on, once it does. */
  String address() throws Exception {
    return after("listening on ");
  }

  InetSocketAddress socketAddress() throws Exception {
    URI address = URI.create("udp://" + address());
    return new InetSocketAddress(address.getHost(), address.getPort());
  }

  /** The page that its --metrics serves. */
  String metrics() throws Exception {
    URI page = URI.create(after("metrics at "));
    try (InputStream body = page.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
      return new String(body.readAllBytes(), UTF_8);
    }
  }

  double metric(String counter) throws Exception {
    Matcher value = Pattern.compile("(?m)^anyorder_" + counter + "_total (.+)").matcher(metrics());
    assertThat(value.find()).as(counter).isTrue();
    return Double.parseDouble(value.group(1));
  }

  /** The rest of the first line of standard error that holds the text, once it is whole. */
  String after(String text) throws Exception {
    says(text);
    await(() -> "a whole line in:\n" + err(), () -> err().indexOf('\n', err().indexOf(text)) > 0);
    return err().substring(err().indexOf(text) + text.length()).lines().findFirst().orElseThrow();
  }

  Job prints(String text) throws Exception {
    await(() -> text + " after:\n" + err(), () -> out().contains(text));
    return this;
  }

  Job type(String text) throws IOException {
    process.getOutputStream().write(text.getBytes(UTF_8));
    process.getOutputStream().flush();
    return this;
  }

  Job endInput() throws IOException {
    process.getOutputStream().close();
    return this;
  }

  Job signal(String name) throws Exception {
    new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start().waitFor();
    return this;
  }

  Job stop() throws Exception {
    return signal("TERM");
  }

  boolean isRunning() {
    return process.isAlive();
  }

  int status() throws Exception {
    await(() -> "the end after:\n" + err(), () -> !process.isAlive());
    assertThat(err()).doesNotContain("\tat ", "internal error");
    return process.exitValue();
  }

  Job endsWith(int status) throws Exception {
    assertThat(status()).as(err()).isEqualTo(status);
    return this;
  }

  String out() throws IOException {
    return new String(Files.readAllBytes(out), UTF_8);
  }

  String err() throws IOException {
    return new String(Files.readAllBytes(err), UTF_8);
  }

  void kill() throws InterruptedException {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly().waitFor();
  }
}
