package io.anyorder.bench.harness;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Owns a run's folder and processes, and removes both when it is closed or the JVM is stopped. */
public final class Rig implements AutoCloseable {
  /** Lets the daemon pick a free port on loopback. */
  public static final String ANY_PORT = "127.0.0.1:0";

  /** A free port on loopback, for a socket in this JVM. */
  public static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  private final Path launcher;
  private final Path folder = Files.createTempDirectory("anyorder-bench-");
  private final List<Daemon> daemons = new ArrayList<>();
  private final Thread onSignal = new Thread(this::cleanUp);
  private boolean closed;

  public Rig(Path launcher) throws IOException {
    this.launcher = launcher;
    Runtime.getRuntime().addShutdownHook(onSignal);
  }

  /** A path in the run's folder, which need not exist. */
  public Path path(String name) {
    return folder.resolve(name);
  }

  public Daemon start(String command, Object... arguments) throws IOException {
    return startWith("", command, arguments);
  }

  /** Starts {@code anyorder command} with more JVM flags. A list stands for its elements. */
  public synchronized Daemon startWith(String javaOptions, String command, Object... arguments)
      throws IOException {
    if (closed) {
      throw new IOException("the run was stopped");
    }
    String name = command + "-" + daemons.size();
    Path report = path(name + ".json");
    List<String> words =
        new ArrayList<>(List.of(launcher.toString(), command, "--report", report.toString()));
    for (Object argument : arguments) {
      List<?> parts = argument instanceof List<?> list ? list : List.of(argument);
      parts.forEach(part -> words.add(part.toString()));
    }
    // A run measures a one-way link unless it asks for the way back.
    if (command.equals("send") && !words.contains("--adapt") && !words.contains("--confirm")) {
      words.add("--adapt=false");
    }
    ProcessBuilder builder = new ProcessBuilder(words);
    // Options from the caller's environment would change what is measured.
    builder.environment().keySet().removeIf(key -> key.startsWith("ANYORDER_"));
    builder.environment().put("STATE_DIRECTORY", path(name + ".state").toString());
    builder.environment().merge("JAVA_OPTS", javaOptions, (theirs, ours) -> theirs + " " + ours);
    Daemon daemon = Daemon.start(name, builder, path(name + ".log"), report);
    daemons.add(daemon);
    return daemon;
  }

  /** Runs a command that must succeed, and returns its output. */
  public String run(String... arguments) throws IOException, InterruptedException {
    String[] words =
        Stream.concat(Stream.of(launcher.toString()), Stream.of(arguments)).toArray(String[]::new);
    return Tool.run(words).orElseThrow(() -> new IOException(arguments[0] + " failed"));
  }

  /** The run's key file. */
  public Path key() throws IOException, InterruptedException {
    if (!Files.exists(path("key"))) {
      run("keygen", path("key").toString());
    }
    return path("key");
  }

  /** Starts a seeded proxy in front of {@code target}. */
  public Daemon proxy(String target, List<String> impairments) throws IOException {
    return start("proxy", "--listen", ANY_PORT, "--to", target, "--seed", 1, impairments);
  }

  public synchronized String logTails() throws IOException {
    StringBuilder text = new StringBuilder();
    for (Daemon daemon : daemons) {
      List<String> lines = daemon.log().lines().toList();
      for (String line : lines.subList(Math.max(0, lines.size() - 12), lines.size())) {
        text.append("  ").append(daemon).append(": ").append(line).append('\n');
      }
    }
    return text.toString();
  }

  @Override
  public void close() {
    cleanUp();
    try {
      Runtime.getRuntime().removeShutdownHook(onSignal);
    } catch (IllegalStateException shuttingDown) {
      // The hook is running, and finds nothing left to do.
    }
  }

  private synchronized void cleanUp() {
    if (closed) {
      return;
    }
    closed = true;
    daemons.forEach(Daemon::kill);
    try (Stream<Path> paths = Files.walk(folder)) {
      for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(path);
      }
    } catch (IOException | UncheckedIOException e) {
      System.err.println("cannot remove " + folder + ": " + e);
    }
  }
}
