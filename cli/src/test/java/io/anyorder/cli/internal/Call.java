package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.process.StopSignal;
import io.anyorder.cli.internal.process.Streams;
import io.anyorder.cli.internal.values.HostPort;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One call of the command line, running on a thread of this JVM. */
public final class Call implements AutoCloseable {
  public static final Streams NO_STREAMS =
      new Streams(InputStream.nullInputStream(), OutputStream.nullOutputStream(), false);

  private static final Duration TIMEOUT = Duration.ofSeconds(60);
  private static final Pattern LISTENING = Pattern.compile("listening on (\\S+)\\R");

  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final StringWriter printed = new StringWriter();
  private final StringWriter err = new StringWriter();
  private final StopSignal signal = new StopSignal(false, false);
  private final CompletableFuture<Integer> status;

  /** Words are split at spaces, and each {@code %s} word takes the next value whole. */
  private Call(
      InputStream in, OutputStream sink, boolean terminal, String words, Object... values) {
    Iterator<Object> next = Arrays.asList(values).iterator();
    List<String> args =
        Stream.of(words.trim().split(" +"))
            .map(word -> word.equals("%s") ? next.next().toString() : word)
            .toList();
    Streams streams = new Streams(in, sink == null ? out : sink, terminal);
    status =
        CompletableFuture.supplyAsync(
            () ->
                Main.run(
                    args,
                    Map.of("XDG_STATE_HOME", "target/state/" + UUID.randomUUID()),
                    new PrintWriter(printed, true),
                    new PrintWriter(err, true),
                    signal,
                    streams),
            task -> new Thread(task, args.get(0)).start());
  }

  public static Call of(String words, Object... values) {
    return reading(InputStream.nullInputStream(), words, values);
  }

  public static Call reading(byte[] in, String words, Object... values) {
    return reading(new ByteArrayInputStream(in), words, values);
  }

  public static Call reading(InputStream in, String words, Object... values) {
    return new Call(in, null, false, words, values);
  }

  static Call writing(OutputStream out, String words, Object... values) {
    return new Call(InputStream.nullInputStream(), out, false, words, values);
  }

  public static Call onTerminal(String words, Object... values) {
    return new Call(InputStream.nullInputStream(), null, true, words, values);
  }

  /** A receiver on a free loopback port. */
  static Call receive(String words, Object... values) {
    return of("receive --listen 127.0.0.1:0 " + words, values);
  }

  static byte[] randomBytes(int length, long seed) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  public static void await(Object what, Callable<Boolean> condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.call()) {
      if (System.nanoTime() - start > TIMEOUT.toNanos()) {
        throw new AssertionError("gave up waiting for " + what);
      }
      Thread.sleep(5);
    }
  }

  /** The HOST:PORT that it listens on, once it does. */
  public String address() throws Exception {
    await(err, () -> LISTENING.matcher(err()).find() || status.isDone());
    Matcher line = LISTENING.matcher(err());
    assertThat(line.find()).as(err()).isTrue();
    return line.group(1);
  }

  /** Every HOST:PORT that it listens on, once there are that many. */
  List<String> addresses(int count) throws Exception {
    await(err, () -> LISTENING.matcher(err()).results().count() >= count || status.isDone());
    List<String> all = LISTENING.matcher(err()).results().map(line -> line.group(1)).toList();
    assertThat(all).as(err()).hasSize(count);
    return all;
  }

  InetSocketAddress socketAddress() throws Exception {
    return HostPort.parse(address()).resolve();
  }

  void awaitError(String text) throws Exception {
    await(err, () -> err().contains(text));
  }

  boolean isRunning() {
    return !status.isDone();
  }

  public Call endsWith(int expected) throws Exception {
    assertThat(status.get(TIMEOUT.toSeconds(), TimeUnit.SECONDS)).as(err()).isEqualTo(expected);
    assertThat(err()).doesNotContain("\tat ", "internal error");
    return this;
  }

  /** As SIGTERM. */
  public Call stop() {
    signal.raise();
    return this;
  }

  public byte[] out() {
    return out.toByteArray();
  }

  /** What it printed to standard output as text. */
  public String printed() {
    return printed.toString();
  }

  public String err() {
    return err.toString();
  }

  /** A counter from a report. */
  static long reported(Path report, String name) throws IOException {
    Matcher value = Pattern.compile('"' + name + "\": *(\\d+)").matcher(Files.readString(report));
    assertThat(value.find()).as(name).isTrue();
    return Long.parseLong(value.group(1));
  }

  @Override
  public void close() {
    stop();
    status.orTimeout(TIMEOUT.toSeconds(), TimeUnit.SECONDS).join();
  }
}
