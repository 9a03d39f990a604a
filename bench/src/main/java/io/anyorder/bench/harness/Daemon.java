package io.anyorder.bench.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One {@code anyorder} process. The launcher execs the JVM, so both have the same id. */
public final class Daemon {
  private static final Pattern LISTENING = Pattern.compile("listening on (\\S+)\\R");
  private static final Pattern PEAK_RSS = Pattern.compile("VmHWM:\\s*(\\d+) kB");
  private static final Duration START_UP = Duration.ofSeconds(60);
  private static final Duration DRAIN = Duration.ofSeconds(70);

  private final String name;
  private final Process process;
  private final Path log;
  private final Path report;
  private volatile double peakRssMib = Double.NaN;
  private volatile double cpuSeconds = Double.NaN;

  private Daemon(String name, Process process, Path log, Path report) {
    this.name = name;
    this.process = process;
    this.log = log;
    this.report = report;
  }

  static Daemon start(String name, ProcessBuilder builder, Path log, Path report)
      throws IOException {
    builder.redirectOutput(ProcessBuilder.Redirect.DISCARD).redirectError(log.toFile());
    Daemon daemon = new Daemon(name, builder.start(), log, report);
    Thread watcher = new Thread(daemon::watchUsage, name);
    watcher.setDaemon(true);
    watcher.start();
    return daemon;
  }

  /** Waits until the process listens, and returns its address as HOST:PORT. */
  public String address() throws IOException, InterruptedException {
    long deadline = System.nanoTime() + START_UP.toNanos();
    do {
      Matcher listening = LISTENING.matcher(log());
      if (listening.find()) {
        return listening.group(1);
      }
    } while (System.nanoTime() - deadline < 0 && !process.waitFor(10, TimeUnit.MILLISECONDS));
    throw new IOException(name + " did not start to listen");
  }

  public InetSocketAddress socketAddress() throws IOException, InterruptedException {
    URI address = URI.create("udp://" + address());
    return new InetSocketAddress(address.getHost(), address.getPort());
  }

  /** Waits for the process to exit, and returns its status. */
  public int await(Duration limit) throws IOException, InterruptedException {
    if (!process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS)) {
      throw new IOException(name + " did not end within " + limit.toSeconds() + " s");
    }
    return process.exitValue();
  }

  /** Sends SIGTERM, and returns its status. */
  public int stop() throws IOException, InterruptedException {
    process.destroy();
    return await(DRAIN);
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  public OutputStream input() {
    return process.getOutputStream();
  }

  long pid() {
    return process.pid();
  }

  /** A number from the report, which is written when the process exits. */
  public double counter(String key) throws IOException {
    return numberIn(Files.readString(report), key);
  }

  public static double numberIn(String json, String key) throws IOException {
    Matcher entry = Pattern.compile("\"" + key + "\": ([-+.\\dE]+)").matcher(json);
    if (!entry.find()) {
      throw new IOException("there is no " + key + " in " + json);
    }
    return Double.parseDouble(entry.group(1));
  }

  /** As of at most 20 ms before its end; NaN where there is no /proc. */
  public double peakRssMib() {
    return peakRssMib;
  }

  /** As of at most 20 ms before its end. */
  public double cpuSeconds() {
    return cpuSeconds;
  }

  public String log() throws IOException {
    return new String(Files.readAllBytes(log), UTF_8);
  }

  @Override
  public String toString() {
    return name;
  }

  private void watchUsage() {
    Path status = Path.of("/proc", Long.toString(pid()), "status");
    try {
      while (!process.waitFor(20, TimeUnit.MILLISECONDS)) {
        process
            .info()
            .totalCpuDuration()
            .ifPresent(time -> cpuSeconds = (double) time.toMillis() / 1e3);
        Matcher peak = PEAK_RSS.matcher(Files.readString(status));
        if (peak.find()) {
          peakRssMib = Double.parseDouble(peak.group(1)) / 1024;
        }
      }
    } catch (IOException | InterruptedException gone) {
      // Keep the last reading.
    }
  }
}
