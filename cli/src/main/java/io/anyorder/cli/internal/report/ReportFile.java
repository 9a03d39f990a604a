package io.anyorder.cli.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.common.internal.files.AtomicFile;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/** A JSON file of counters, which is written atomically. */
final class ReportFile {
  private final Path path;

  /** Fails at start-up, rather than after hours of work, if the file is not writable. */
  ReportFile(Path path) {
    this.path = path;
    if (Files.isDirectory(path)) {
      throw Failure.wrongCall("--report " + path + " is a folder: name a file");
    }
    try {
      AtomicFile.check(path);
    } catch (IOException e) {
      throw Failure.wrongCall(cannotWrite(e) + "; name a file in a folder that you can write to");
    }
  }

  void write(Map<String, Long> values) throws IOException {
    try {
      AtomicFile.write(path, List.of(json(values).getBytes(UTF_8)));
    } catch (IOException e) {
      throw new IOException(cannotWrite(e), e);
    }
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
