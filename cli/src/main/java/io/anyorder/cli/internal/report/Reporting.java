package io.anyorder.cli.internal.report;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.status.LatestEvents;
import io.anyorder.cli.internal.status.StatusPage;
import io.anyorder.cli.internal.status.StatusSource;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.fec.internal.kernel.Kernels;
import io.anyorder.transport.internal.report.Series;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The {@code --report}, {@code --metrics} and {@code --quiet} options, and error output. */
public final class Reporting {
  private static final String LOG_LEVEL = "org.slf4j.simpleLogger.defaultLogLevel";

  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec;

  @Option(
      names = "--report",
      paramLabel = "FILE",
      description = "Write the final counters to FILE as JSON, also on SIGTERM.")
  private @Nullable Path file;

  @Option(
      names = "--metrics",
      paramLabel = "HOST:PORT",
      description =
          "Serve Prometheus metrics at /metrics, a health check at /health, and any status page at /.")
  private @Nullable HostPort metricsAddress;

  @Option(names = "--quiet", description = "Print only the address, warnings and errors.")
  private boolean quiet;

  public final LatestEvents latestEvents = new LatestEvents();

  private boolean showingStatus;
  private @Nullable MetricsServer metrics;

  private @Nullable Supplier<Map<Series, Long>> counters;

  public boolean isQuiet() {
    return quiet;
  }

  /** Sets the figures. They are read for each scrape and at the end. */
  public void reportFrom(Supplier<Map<Series, Long>> counters) {
    this.counters = counters;
    if (metrics != null) {
      metrics.publish(counters);
      warn("metrics at http://" + Addresses.format(metrics.address()) + "/metrics");
    }
  }

  void servePage(StatusSource source, boolean showsNames) {
    if (metrics != null) {
      metrics.serve(
          new StatusPage(source, latestEvents, metrics.address().getAddress(), showsNames));
      say("status page at http://" + Addresses.format(metrics.address()) + "/");
    } else if (showsNames) {
      warn("ignoring --status-names, since there is no --metrics");
    }
  }

  /** Has /health/link answer for this link. */
  public void watchLink(Supplier<Health> link) {
    if (metrics != null) {
      metrics.watchLink(link);
    }
  }

  /** Scripts wait for this line, so it is printed even with {@code --quiet}. */
  public void listeningOn(InetSocketAddress address) {
    print("listening on " + Addresses.format(address));
  }

  public void sayKernel() {
    say("coding with " + Kernels.describe());
  }

  public void say(String line) {

    if (!quiet) {
      print(line);
    }
  }

  public void warn(String line) {

    print(line);
  }

  private synchronized void print(String line) {
    showStatus("");
    spec.commandLine().getErr().println(line);
  }

  /** Redraws the terminal's last line, which the next message erases. */
  synchronized void showStatus(String status) {
    if (showingStatus || !status.isEmpty()) {
      spec.commandLine().getErr().append("\r\033[K").append(status).flush();
    }
    showingStatus = !status.isEmpty();
  }

  /** Runs {@code command} with the metrics server up, and then writes the report. */
  public int around(IntSupplier command) throws IOException {
    if (quiet && System.getProperty(LOG_LEVEL) == null) {
      System.setProperty(LOG_LEVEL, "warn"); // Read when the first logger is made.
    }
    try (var server = metricsAddress == null ? null : serve(metricsAddress)) {
      metrics = server;
      int status = Failure.FAILED;
      try {
        status = withReport(command);
        return status;
      } finally {
        if (server != null) {
          server.showEnd(status);
        }
      }
    }
  }

  private static MetricsServer serve(HostPort address) {
    try {
      return new MetricsServer(address.resolve());
    } catch (IOException e) {
      throw Failure.unusable("metrics", e);
    }
  }

  private int withReport(IntSupplier command) throws IOException {
    if (file == null) {
      return command.getAsInt();
    }
    var report = new ReportFile(file);
    int status;
    try {
      status = command.getAsInt();
    } catch (RuntimeException failure) {
      try {
        write(report);
      } catch (IOException alsoFailed) {
        warn(String.valueOf(alsoFailed.getMessage()));
      }
      throw failure;
    }
    write(report);
    return status;
  }

  private void write(ReportFile report) throws IOException {
    if (counters != null) {
      report.write(counters.get());
    }
  }
}
