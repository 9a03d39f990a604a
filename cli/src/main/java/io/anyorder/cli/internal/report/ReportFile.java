package io.anyorder.cli.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.cli.internal.events.Json;
import io.anyorder.common.internal.files.AtomicFile;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.transport.internal.report.Series;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A JSON file of counters, which is written atomically. */
final class ReportFile {
  private final Path path;

  /** Fails at start-up, rather than after hours of work, if the file is not writable. */
  ReportFile(Path path) {
    this.path = path;
    if (Files.isDirectory(path)) {
      throw InvalidSettingException.of("report", "{report} %s is a folder: name a file", path);
    }
    try {
      AtomicFile.check(path);
    } catch (IOException e) {
      throw InvalidSettingException.of(
          "report", "%s; name a file in a folder that you can write to", cannotWrite(e));
    }
  }

  void write(Map<Series, Long> values) throws IOException {
    Map<String, Long> byKey = new LinkedHashMap<>();
    values.forEach((series, value) -> byKey.put(series.key(), value));
    try {
      AtomicFile.write(path, List.of((Json.lines(byKey) + "\n").getBytes(UTF_8)));
    } catch (IOException e) {
      throw new IOException(cannotWrite(e), e);
    }
  }

  private String cannotWrite(IOException e) {
    return "cannot write the report " + path + ": " + Text.reason(e);
  }
}
