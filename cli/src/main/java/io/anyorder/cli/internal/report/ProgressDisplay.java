package io.anyorder.cli.internal.report;

import io.anyorder.common.internal.status.Figures;
import io.anyorder.status.Progress;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** Shows a transfer's progress: as a bar on a terminal, and otherwise as a periodic line. */
public final class ProgressDisplay implements AutoCloseable {

  /** Fits 80 columns without wrapping. */
  private static final int WIDTH = 79;

  private static final Duration BAR_INTERVAL = Duration.ofMillis(200);
  private static final Duration LINE_INTERVAL = Duration.ofSeconds(5);

  private final String verb;
  private final Supplier<Progress> progress;
  private final Reporting reporting;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          new DefaultThreadFactory("anyorder-progress", true));
  private @Nullable ProgressBar bar;
  private long shown;
  private boolean closed;

  @SuppressWarnings("FutureReturnValueIgnored") // It runs until the timer is shut down.
  public ProgressDisplay(
      String verb, Supplier<Progress> progress, Reporting reporting, boolean terminal) {
    this.verb = verb;
    this.progress = progress;
    this.reporting = reporting;
    if (!reporting.isQuiet()) {
      long millis = (terminal ? BAR_INTERVAL : LINE_INTERVAL).toMillis();
      timer.scheduleAtFixedRate(() -> update(terminal), millis, millis, TimeUnit.MILLISECONDS);
    }
  }

  /** The progress line for an interval that began with {@code before} bytes done. */
  static String line(String verb, long before, Progress now, Duration interval) {
    double rate = (now.done() - before) * 1e3 / interval.toMillis();
    String line = verb + " " + Figures.bytes(now.done());
    if (now.total() < now.done()) {
      return line + ", " + Figures.bytes(rate) + "/s";
    }
    Duration left = Duration.ofMillis((long) ((now.total() - now.done()) * 1e3 / rate));
    return "%s of %s, %s/s, %s left"
        .formatted(line, Figures.bytes(now.total()), Figures.bytes(rate), Figures.duration(left));
  }

  private synchronized void update(boolean terminal) {
    Progress now = progress.get();
    if (closed || now.done() <= shown) {
      // An idle daemon is silent, and its next transfer gets a bar and a rate of its own.
      closeBar();
    } else if (!terminal) {
      reporting.say(line(verb, shown, now, LINE_INTERVAL));
    } else if (now.total() < now.done()) {
      closeBar();
      reporting.showStatus(line(verb, shown, now, BAR_INTERVAL));
    } else {
      if (bar == null) {
        bar = newBar(now);
      }
      bar.maxHint(now.total()).stepTo(now.done());
    }
    shown = now.done();
  }

  private ProgressBar newBar(Progress now) {
    boolean large = now.total() >= 10_000_000;
    return new ProgressBarBuilder()
        .setTaskName(verb)
        .setStyle(ProgressBarStyle.ASCII)
        .setInitialMax(now.total())
        .startsFrom(now.done(), Duration.ZERO)
        .setUnit(large ? " MB" : " kB", large ? 1_000_000 : 1_000)
        .showSpeed()
        .setUpdateIntervalMillis((int) BAR_INTERVAL.toMillis())
        .setConsumer(new DelegatingProgressBarConsumer(reporting::showStatus, WIDTH))
        .build();
  }

  private void closeBar() {
    if (bar != null) {
      bar.close();
      bar = null;
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    timer.shutdown();
    closeBar();
    reporting.showStatus("");
  }
}
