package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.Manifest;
import io.anyorder.sender.internal.source.FlowWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Sends the manifests of one flow of files. {@code journal} gives null if the flow has none. */
public record Announcer(FlowWriter writer, Supplier<Manifest.@Nullable JournalPlace> journal) {
  /** Waits until the manifests have left. Without any listing, a checkpoint is sent. */
  public void announce(
      Set<Manifest.Flag> flags, long total, List<Manifest.Listing> listings, boolean isCheckpoint)
      throws InterruptedException {
    List<Manifest.Part> parts = new ArrayList<>(listings);
    if (isCheckpoint || parts.isEmpty()) {
      parts.add(new Manifest.Checkpoint());
    }
    send(flags, total, parts);
  }

  public void send(Set<Manifest.Flag> flags, long total, List<Manifest.Part> parts)
      throws InterruptedException {
    writer.sendControlMessages(
        parts.stream()
            .map(part -> new Manifest(flags, total, part, journal.get()).write())
            .toList());
  }
}
