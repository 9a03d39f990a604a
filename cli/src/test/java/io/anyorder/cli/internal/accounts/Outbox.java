package io.anyorder.cli.internal.accounts;

import io.anyorder.common.internal.status.Notices;
import io.anyorder.sender.internal.dropfolder.DropFolderSender;
import io.anyorder.sender.internal.dropfolder.Sizes;
import io.anyorder.sender.internal.dropfolder.WatchSettings;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.journal.HistoryRepeater;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A drop folder, and the runs of a real {@link DropFolderSender} on it. */
final class Outbox {
  final Path folder;
  final Path journal;
  private final History history;
  private final Repeats repeats;
  private @Nullable ModelFlow flow;
  private @Nullable DropFolderSender sender;
  private long historyAt;

  Outbox(History history, Path folder, Repeats repeats) throws IOException {
    this.history = history;
    this.folder = Files.createDirectories(folder);
    this.repeats = repeats;
    journal = folder.resolve(".anyorder-journal");
  }

  boolean isRunning() {
    return sender != null;
  }

  void start() throws IOException {
    if (sender == null) {
      flow = history.newFlow();
      var settings = new WatchSettings(folder, Duration.ZERO, List.of(), null);
      sender = new DropFolderSender(settings, Sizes.ALL, repeats, flow, Notices.NONE);
      historyAt = history.now();
    }
  }

  void killAfter(long calls) {
    if (flow != null) {
      flow.killAfter(calls);
    }
  }

  void kill() {
    if (sender != null) {
      sender = null;
      flow = null;
      history.senderDied();
    }
  }

  void stop() throws IOException {
    if (sender != null) {
      flow.killAfter(Long.MAX_VALUE);
      flow.stop();
      sender.close();
      flow.end();
      kill();
    }
  }

  void poll() throws InterruptedException {
    try {
      if (sender != null && history.now() - historyAt >= 0) {
        historyAt = history.now() + HistoryRepeater.INTERVAL.toNanos();
        sender.repeatHistory();
      }
      if (sender != null) {
        flow.heartbeat();
        sender.poll();
      }
    } catch (Killed e) {
      kill();
    }
  }

  /** The files that are still to be sent or moved. */
  List<Path> waiting() throws IOException {
    return Disks.list(folder).stream()
        .filter(file -> !file.startsWith(journal) && !file.startsWith(folder.resolve(".sent")))
        .toList();
  }
}
