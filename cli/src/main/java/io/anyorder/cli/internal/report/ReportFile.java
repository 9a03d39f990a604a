package io.anyorder.cli.internal.report;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE_NEW;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/** A file for one JSON object of counters, which a reader sees whole or not at all. */
final class ReportFile {
  private final Path path;

  /** Fails now, and not after hours of work, if the file could not be written. */
  ReportFile(Path path) {
    this.path = path;
    if (Files.isDirectory(path)) {
      throw Failure.wrongCall("--report " + path + " is a folder: name a file");
    }
    try {
      if (!isStream()) {
        Files.delete(Files.createFile(temporaryBeside(target())));
      } else if (!Files.isWritable(path)) {
        throw new AccessDeniedException(path.toString());
      }
    } catch (IOException e) {
      throw Failure.wrongCall(cannotWrite(e) + "; name a file in a folder that you can write to");
    }
  }

  void write(Map<String, Long> values) throws IOException {
    try {
      if (isStream()) {
        Files.writeString(path, json(values), APPEND);
      } else {
        replace(target(), json(values));
      }
    } catch (IOException e) {
      throw new IOException(cannotWrite(e), e);
    }
  }

  private static void replace(Path target, String text) throws IOException {
    Path temporary = temporaryBeside(target);
    try {
      Files.writeString(temporary, text, CREATE_NEW);
      Files.move(temporary, target, ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(temporary);
    }
  }

  /** A pipe, a device or an open descriptor, which a rename would destroy. */
  private boolean isStream() {
    return Stream.of("/dev/stdout", "/dev/stderr", "/dev/fd").anyMatch(path::startsWith)
        || (Files.exists(path) && !Files.isRegularFile(path));
  }

  private Path target() throws IOException {
    return Files.exists(path) ? path.toRealPath() : path;
  }

  private static Path temporaryBeside(Path target) {
    String unique = Long.toHexString(ThreadLocalRandom.current().nextLong());
    return target.resolveSibling(".anyorder-report-" + unique);
  }

  private String cannotWrite(IOException e) {
    return "cannot write the report " + path + ": " + Text.reason(e);
  }

  private static String json(Map<String, Long> values) {
    var object = new StringJoiner(",\n", "{\n", "\n}\n");
    values.forEach((key, value) -> object.add("  \"" + key + "\": " + value));
    return object.toString();
  }
}
