package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.events.EventLines;
import io.anyorder.cli.internal.events.EventLog;
import io.anyorder.cli.internal.report.Reporting;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that pass a daemon's events to other programs. */
public final class EventOptions {
  @Option(
      names = "--events",
      paramLabel = "FILE",
      description = "Append a line of JSON to FILE for each file, loss and change of the link.")
  private @Nullable Path file;

  @Option(
      names = "--run",
      paramLabel = "PROGRAM",
      description = "Run PROGRAM for each event, with its fields as ANYORDER_EVENT_* variables.")
  private @Nullable Path program;

  public EventLog open(Reporting reporting) {
    return new EventLog(
        file, program, reporting.latestEvents, new EventLines(reporting::say, reporting::warn));
  }
}
