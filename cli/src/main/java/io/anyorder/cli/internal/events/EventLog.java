package io.anyorder.cli.internal.events;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.status.Event;
import io.anyorder.transport.internal.report.Text;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Passes a service's events to the log, a file, a program and the status page. */
public final class EventLog implements Consumer<Event>, AutoCloseable {
  private static final int VERSION = 1;

  public final EventLines lines;

  private final List<EventQueue> queues = new ArrayList<>();

  private final Consumer<Event> page;

  /** Fails now if the file cannot be written, or the program cannot be found. */
  public EventLog(
      @Nullable Path file, @Nullable Path program, Consumer<Event> page, EventLines lines) {
    this.lines = lines;
    this.page = page;
    if (program != null) {
      Path found = find(program);
      queues.add(new EventQueue("--run", event -> run(found, event), lines));
    }
    if (file != null) {
      try {
        // Opening a pipe would wait for its reader.
        if (!Files.exists(file) || Files.isRegularFile(file) || Files.isDirectory(file)) {
          append(file, "");
        }
      } catch (IOException e) {
        throw InvalidSettingException.of(
            "events", "cannot write the events to %s: %s", file, Text.reason(e));
      }
      queues.add(new EventQueue("--events", event -> append(file, Json.of(event) + "\n"), lines));
    }
  }

  @Override
  public void accept(Event event) {
    lines.print(event);
    boolean isOnlyLogged =
        event instanceof Event.Warning
            || event instanceof Event.Info
            || event instanceof Event.DatagramLimit
            || event instanceof Event.Listening;
    if (!isOnlyLogged || event instanceof Event.Warning) {
      page.accept(event);
    }
    if (!isOnlyLogged && !queues.isEmpty()) {
      record(event);
    }
  }

  private synchronized void record(Event event) {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("time", Instant.now().truncatedTo(ChronoUnit.MILLIS).toString());
    fields.putAll(EventFields.of(event));
    fields.put("version", VERSION);
    queues.forEach(queue -> queue.add(fields));
  }

  /** The events that were dropped, could not be written, or made the program fail. */
  public long failed() {
    return queues.stream().mapToLong(queue -> queue.failed.get()).sum();
  }

  @Override
  public void close() {
    queues.forEach(EventQueue::close);
    lines.close();
  }

  /** The file is opened for each line, so it can be rotated without a signal. */
  private static void append(Path file, String text) throws IOException {
    Files.write(file, text.getBytes(UTF_8), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
  }

  private static void run(Path program, Map<String, Object> event)
      throws IOException, InterruptedException {
    // The daemon's standard output may carry data, so the program's is discarded.
    var builder =
        new ProcessBuilder(program.toString())
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    // The daemon's options would otherwise apply to any anyorder that the program starts.
    builder.environment().keySet().removeIf(variable -> variable.startsWith("ANYORDER_"));
    setVariables(builder, event);
    Process process = builder.start();
    process.getOutputStream().close();
    if (process.waitFor() != 0) {
      throw new IOException(
          program + " exited with " + process.exitValue() + " for " + event.get("event"));
    }
  }

  /**
   * Java can pass only text that the locale encodes. Other bytes go as octal escapes to a shell,
   * which restores them and then becomes the program. No value is ever part of its script.
   */
  private static void setVariables(ProcessBuilder builder, Map<String, Object> event) {
    var script = new StringBuilder();
    for (String field : event.keySet()) {
      String variable =
          "ANYORDER_EVENT" + (field.equals("event") ? "" : "_" + field.toUpperCase(Locale.ROOT));
      String value = String.valueOf(event.get(field)).replace('\0', '?');
      if (File.separatorChar == '/' && value.chars().anyMatch(c -> c >= 0x80)) {
        var escaped = new StringBuilder();
        for (byte each : EventFields.bytesOf(event, field)) {
          escaped.append("\\0").append(Integer.toOctalString(each == 0 ? '?' : each & 0xFF));
        }
        value = escaped.toString();
        // The dot keeps a line feed at the end.
        script.append("V=$(printf %b. \"$V\"); V=${V%.}; ".replace("V", variable));
      }
      builder.environment().put(variable, value);
    }
    if (!script.isEmpty()) {
      builder.command("/bin/sh", "-c", script + "exec \"$0\"", builder.command().get(0));
    }
  }

  /** A bare name is looked up in the working folder, and then on the PATH. */
  private static Path find(Path program) {
    Stream<String> folders =
        program.getParent() == null
            ? Stream.of(requireNonNullElse(System.getenv("PATH"), "").split(File.pathSeparator, -1))
            : Stream.empty();
    return Stream.concat(
            Stream.of(program), folders.map(folder -> Path.of(folder).resolve(program)))
        .filter(path -> Files.isRegularFile(path) && Files.isExecutable(path))
        .findFirst()
        .orElseThrow(
            () ->
                InvalidSettingException.of(
                    "run",
                    "{run}: %s is not an executable file; it takes no arguments, so put those in a script",
                    program))
        .toAbsolutePath();
  }
}
