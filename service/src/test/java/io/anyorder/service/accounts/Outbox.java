package io.anyorder.service.accounts;

import io.anyorder.common.internal.status.Status;
import io.anyorder.sender.internal.dropfolder.DropFolderSender;
import io.anyorder.sender.internal.dropfolder.Sizes;
import io.anyorder.sender.internal.dropfolder.WatchSettings;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.journal.HistoryRepeater;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A drop folder, and the runs of its real {@link DropFolderSender}s, one for each size. */
final class Outbox {
  final Path folder;
  final Path journal;
  private final History history;
  private final Repeats repeats;
  private final Map<ModelFlow, DropFolderSender> senders = new LinkedHashMap<>();
  private long historyAt;

  Outbox(History history, Path folder, Repeats repeats) throws IOException {
    this.history = history;
    this.folder = Files.createDirectories(folder);
    this.repeats = repeats;
    journal = folder.resolve(".anyorder-journal");
  }

  boolean isRunning() {
    return !senders.isEmpty();
  }

  void start() throws IOException {
    if (!isRunning()) {
      var settings = new WatchSettings(folder, Duration.ZERO, List.of(), null);
      for (Sizes sizes : Sizes.values()) {
        ModelFlow flow = history.newFlow();
        flow.setSizes(sizes);
        senders.put(flow, new DropFolderSender(settings, sizes, repeats, flow, Status.silent()));
      }
      historyAt = history.now();
    }
  }

  void killAfter(long calls) {
    senders.keySet().forEach(flow -> flow.killAfter(calls));
  }

  void kill() {
    if (isRunning()) {
      senders.clear();
      history.senderDied();
    }
  }

  void stop() throws IOException {
    killAfter(Long.MAX_VALUE);
    for (Map.Entry<ModelFlow, DropFolderSender> each : senders.entrySet()) {
      each.getKey().stop();
      each.getValue().close();
      each.getKey().end();
    }
    kill();
  }

  void poll() throws InterruptedException {
    try {
      if (history.now() - historyAt >= 0) {
        historyAt = history.now() + HistoryRepeater.INTERVAL.toNanos();
        senders.values().forEach(DropFolderSender::repeatHistory);
      }
      for (Map.Entry<ModelFlow, DropFolderSender> each : senders.entrySet()) {
        each.getKey().heartbeat();
        each.getValue().poll();
      }
    } catch (Killed e) {
      kill();
    }
  }

  /** The files that are still to be sent or moved. */
  List<Path> waiting() throws IOException {
    return Disks.list(folder).stream()
        .filter(
            file ->
                !file.toString().startsWith(journal.toString())
                    && !file.startsWith(folder.resolve(".sent")))
        .toList();
  }
}
