package io.anyorder.cli.internal.report;

import io.anyorder.cli.internal.status.StatusSource;
import picocli.CommandLine.Option;

/** The option of the commands that have a status page. */
public final class StatusOption {
  @Option(
      names = "--status-names",
      description =
          "Show file names and addresses on the status page, though --metrics is not on loopback.")
  private boolean showsNames;

  /** Serves the page, if there is a {@code --metrics} address. */
  public void serve(StatusSource source, Reporting reporting) {
    reporting.servePage(source, showsNames);
  }
}
