package io.anyorder.receiver.internal.files;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Hands one flow's verified entries to the committer, each once, and reports those that are lost.
 */
final class Deliverer implements Inventory.LossListener {
  /** Of each kind, while an earlier entry is still awaited. */
  private static final int MAX_WAITING = 100_000;

  private final FolderContext parts;
  private final Inventory inventory;

  /** A folder's time must be set after its contents are in place. */
  private final TreeMap<Long, Entry> folders = new TreeMap<>();

  /** An older file of the same name that is mended later must not replace these. */
  private final Map<FileName, Long> overtakers = new HashMap<>();

  private int uncommitted;
  private boolean missedStart;

  Deliverer(FolderContext parts, Inventory inventory) {
    this.parts = parts;
    this.inventory = inventory;
  }

  /** Whether all that it was given is on disk, or has failed. */
  boolean isSynced() {
    parts.takeOutcomes();
    return uncommitted == 0;
  }

  /** The flow may then be repeating what an earlier run of the receiver has stored. */
  void missedStart() {
    missedStart = true;
  }

  /** An inline file or a folder. */
  void deliver(long index, Entry entry) {
    if (!isAllowed(index, entry.name())) {
      return;
    } else if (entry.kind() == Entry.Kind.FOLDER) {
      markDone(index, entry.name());
      folders.put(index, entry);
      releaseFolders(inventory.firstUnsettled());
      return;
    }
    Staging.Part part = null;
    try {
      part = parts.staging.newPart();
      part.write(ByteBuffer.wrap(entry.data()), 0);
      deliver(index, entry, part);
    } catch (IOException e) {
      Optional.ofNullable(part).ifPresent(Staging.Part::discard);
      if (parts.keep.evictOldest()) {
        deliver(index, entry);
      } else {
        lost(index, entry.name(), Text.reason(e));
      }
    }
  }

  void deliver(long index, Entry entry, Staging.Part part) {
    markDone(index, entry.name());
    boolean isOutdated = overtakers.getOrDefault(entry.name(), index) > index;
    if (inventory.firstUnsettled() > index && inventory.runCount() == 1) {
      overtakers.clear();
    } else if (!isOutdated && parts.options.overwrite() && overtakers.size() < MAX_WAITING) {
      overtakers.put(entry.name(), index);
    }
    commit(index, entry, part, parts.options.overwrite() && !isOutdated);
    releaseFolders(inventory.firstUnsettled());
  }

  /** Reports the entry if its name is not allowed. */
  boolean isAllowed(long index, FileName name) {
    boolean isAllowed = name.isSafe() && !name.startsWith(Staging.PREFIX);
    if (!isAllowed && !inventory.isSettled(index)) {
      inventory.settle(index, name);
      parts.status.fileLost(name, "its name is not allowed");
    }
    return isAllowed;
  }

  /** Reports it, unless that has been done. It may still come. */
  void lost(long index, FileName name, String why) {
    if (!inventory.isSettled(index)) {
      inventory.settle(index, name);
      parts.status.fileLost(name, why);
    }
    parts.missing.lost(name);
  }

  @Override
  public void lost(long index, Entry listed, boolean wasCounted) {
    parts.missing.addUnnamed(wasCounted ? -1 : 0);
    if (listed.kind() == Entry.Kind.FOLDER) {
      deliver(index, listed); // The listing says all there is to say of it.
    } else {
      parts.status.add(OutputCounter.FILES_LOST, wasCounted ? 0 : 1);
      parts.status.lost(() -> "lost " + listed.name() + ": none of it came");
      parts.missing.lost(listed.name());
    }
  }

  @Override
  public void lostUnnamed(long count, String place) {
    parts.status.add(OutputCounter.FILES_LOST, count);
    parts.status.lost(
        () -> "lost " + count + (count == 1 ? " file or folder" : " files or folders") + place);
    parts.missing.addUnnamed(count);
  }

  /** Commits the folders below that index. */
  void releaseFolders(long below) {
    while (!folders.isEmpty() && (folders.firstKey() < below || folders.size() > MAX_WAITING)) {
      Map.Entry<Long, Entry> folder = folders.pollFirstEntry();
      commit(folder.getKey(), folder.getValue(), null, false);
    }
  }

  private void markDone(long index, FileName name) {
    if (inventory.markDone(index, name)) {
      parts.missing.addUnnamed(-1);
    }
  }

  private void commit(long index, Entry entry, Staging.@Nullable Part part, boolean overwrite) {
    boolean repeats =
        inventory.says(Manifest.Flag.AGAIN) || (missedStart && !inventory.isAnnounced());
    FileName name = entry.name();
    uncommitted++;
    parts.committer.commit(
        entry,
        part,
        new Committer.Clash(overwrite, parts.options.skipSame() || repeats),
        parts.onWriterThread(isStored -> committed(index, name, isStored)));
  }

  private void committed(long index, FileName name, boolean isStored) {
    uncommitted--;
    if (isStored) {
      parts.missing.arrived(name);
    } else {
      inventory.done.remove(index, index + 1);
      parts.missing.lost(name);
    }
  }
}
