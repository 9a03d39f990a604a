package io.anyorder.sender.internal.dropfolder;

import io.anyorder.common.internal.status.Status;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.journal.HistoryRepeater;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Runs a {@link DropFolderSender} on the source's thread, and repeats its history on another. */
public final class WatchSource implements Source {
  private static final Duration POLL = Duration.ofMillis(250);

  private final WatchSettings settings;
  private final Sizes sizes;
  private final Repeats repeats;
  private final Status status;
  private boolean isConfirmed;

  public WatchSource(WatchSettings given, Sizes sizes, Repeats repeats, Status status)
      throws IOException {
    Path folder = given.folder().toRealPath();
    if (!Files.isDirectory(folder)) {
      throw new NotDirectoryException(given.folder().toString());
    } else if (!Files.isWritable(folder)) {
      throw new FileSystemException(
          given.folder().toString(),
          null,
          "not writable, so sent files could not be moved to .sent");
    }
    settings = new WatchSettings(folder, given.settle(), given.ignored(), given.keepSent());
    this.sizes = sizes;
    this.repeats = repeats;
    this.status = status;
  }

  @Override
  public boolean waitsForReceiver() {
    return true;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // It runs until the timer is shut down.
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    try (var sender = new DropFolderSender(settings, sizes, repeats, writer, status)) {

      if (sizes != Sizes.LARGE) {
        status.info("watching " + Text.printable(settings.folder().toString()));
      }
      writer.checkLink();
      sender.repeatHistory();
      ScheduledExecutorService timer =
          Executors.newSingleThreadScheduledExecutor(
              new DefaultThreadFactory("anyorder-journal", true));
      long interval = HistoryRepeater.INTERVAL.toMillis();
      timer.scheduleAtFixedRate(sender::repeatHistory, interval, interval, TimeUnit.MILLISECONDS);
      try {
        while (!writer.isStopping()) {
          if (!sender.poll()) {
            writer.pause(POLL);
          }
        }
      } finally {
        isConfirmed = sender.isConfirmed();
        timer.shutdown();
        timer.awaitTermination(1, TimeUnit.MINUTES);
      }
    }
    return true;
  }

  @Override
  public boolean isConfirmed(boolean isFlowConfirmed) {
    return isConfirmed;
  }

  @Override
  public boolean keepsWhatFailed() {
    return true;
  }
}
