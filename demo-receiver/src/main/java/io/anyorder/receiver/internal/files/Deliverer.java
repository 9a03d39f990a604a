package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.mirror.IndexFile;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.receiver.internal.ledger.Arrival;
import io.anyorder.receiver.internal.ledger.FlowAccount;
import io.anyorder.receiver.internal.ledger.Ledger;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** Hands one flow's verified entries to the committer, each once. */
final class Deliverer {
  /** The most folders, and the most names, that are held while an earlier entry is awaited. */
  private static final int MAX_WAITING = 100_000;

  /** The entries that are on disk or on their way there, from this run or an earlier one. */
  final RangeSet done;

  private final long flow;
  private final FolderContext context;
  private final FlowAccount account;
  private final LongPredicate mayBeThere;

  /** A folder's time must be set after its contents are in place. */
  private final TreeMap<Long, Entry> folders = new TreeMap<>();

  /** An older file of the same name that is repaired later must not replace these. */
  private final Map<FileName, Long> newerIndexByName = new HashMap<>();

  /** The names on either side of each gap, which help to place a loss that has no name. */
  private final TreeMap<Long, FileName> edges = new TreeMap<>();

  private final RangeSet refused = new RangeSet();
  private long givenUpBelow;
  private int uncommitted;

  Deliverer(long flow, FolderContext context, FlowAccount account, LongPredicate mayBeThere) {
    this.mayBeThere = mayBeThere;
    this.flow = flow;
    this.context = context;
    this.account = account;
    done = context.ledger.delivered(flow);
  }

  /** Whether every entry that was handed over is on disk, or has failed. */
  boolean isSynced() {
    context.takeOutcomes();
    return uncommitted == 0;
  }

  /** Whether an entry before the last one delivered is still awaited. */
  boolean hasGaps() {
    return firstAwaited() < done.bound();
  }

  /** The name of the last entry that was delivered. */
  @Nullable FileName lastName() {
    return edges.isEmpty() ? null : edges.lastEntry().getValue();
  }

  /** Delivers an inline file or a folder. */
  void deliver(long index, Entry entry) {
    if (!isAllowed(index, entry.name())) {
      return;
    } else if (entry.kind() == Entry.Kind.FOLDER) {
      markDone(index, entry);
      folders.put(index, entry);
      releaseFolders(firstAwaited());
      return;
    }
    Entry hashed = entry.withData(FileFormat.sha256().digest(entry.data()));
    Staging.Part part = null;
    try {
      part = context.staging.newPart();
      part.write(ByteBuffer.wrap(entry.data()), 0);
      deliver(index, hashed, part);
    } catch (IOException e) {
      Optional.ofNullable(part).ifPresent(Staging.Part::discard);
      if (context.freeRoomAfter(e)) {
        deliver(index, entry);
      } else {
        lost(index, entry.name(), hashed, Text.reason(e), false);
      }
    }
  }

  /** The entry's data must be the file's SHA-256. Without a part, the file is already there. */
  void deliver(long index, Entry entry, Staging.@Nullable Part part) {
    markDone(index, entry);
    boolean isOutdated = newerIndexByName.getOrDefault(entry.name(), index) > index;
    if (firstAwaited() >= done.bound()) {
      newerIndexByName.clear();
    } else if (!isOutdated
        && context.options.overwrite()
        && newerIndexByName.size() < MAX_WAITING) {
      newerIndexByName.put(entry.name(), index);
    }
    commit(index, entry, part, context.options.overwrite() && !isOutdated);
    releaseFolders(firstAwaited());
  }

  /** Reports the entry if its name is not allowed. */
  boolean isAllowed(long index, FileName name) {
    boolean isAllowed = name.isSafe() && !Staging.isReserved(name);
    if (!isAllowed && !refused.contains(index) && refused.runCount() < MAX_WAITING) {
      refused.add(index, index + 1);
      context.ledger.dismiss(flow, index);
      context.status.fileLost(name, context.root.path, "its name is not allowed");
    }
    return isAllowed;
  }

  void begun(long index, FileName name) {
    context.ledger.begun(flow, index, name);
  }

  /** See {@link Ledger#lost}. The file may still come in a later pass. */
  boolean lost(
      long index, FileName name, @Nullable Entry hashed, String why, boolean hasNewerCopy) {
    FileVersion version = hashed == null ? FileVersion.UNKNOWN : FileVersion.of(hashed);
    return context.ledger.lost(flow, index, new ListedFile(name, version), why, hasNewerCopy);
  }

  /** Reports the entries below an index that have not come. See {@link Ledger#giveUpBelow}. */
  void giveUpBelow(long index) {
    long unheard = context.ledger.giveUpEarlierFlows(flow);
    if (unheard > 0) {
      context.status.filesMissing(unheard, " from an earlier run of the sender");
    }
    for (RangeSet.Range gap : context.ledger.giveUpBelow(flow, index)) {
      FileName before = edges.get(gap.start() - 1);
      FileName after = edges.get(gap.end());
      String place =
          before != null && after != null
              ? " between " + before + " and " + after
              : before != null ? " after " + before : after != null ? " before " + after : "";
      context.status.filesMissing(gap.length(), place);
    }
    givenUpBelow = Math.max(givenUpBelow, Math.min(index, account.total()));
    edges.headMap(Math.min(index, done.bound()) - 1).clear();
    releaseFolders(index);
  }

  /** Commits the folders below that index. */
  void releaseFolders(long below) {
    while (!folders.isEmpty() && (folders.firstKey() < below || folders.size() > MAX_WAITING)) {
      Map.Entry<Long, Entry> folder = folders.pollFirstEntry();
      commit(folder.getKey(), folder.getValue(), null, false);
    }
  }

  private long firstAwaited() {
    return done.nextAbsent(givenUpBelow);
  }

  private void markDone(long index, Entry entry) {
    context.ledger.accept(flow, index);
    done.add(index, index + 1);
    edges.put(index, entry.name());
    for (long near = index - 1; near <= index + 1; near++) {
      if ((near == 0 || done.contains(near - 1)) && done.contains(near + 1)) {
        edges.remove(near);
      }
    }
  }

  private void commit(long index, Entry entry, Staging.@Nullable Part part, boolean overwrite) {
    uncommitted++;
    if (entry.isOfMirror()) {
      context.ledger.joinMirror(flow, IndexFile.idOf(entry.name().parts().get(0)));
    }
    Consumer<Boolean> outcome =
        isStored -> {
          uncommitted--;
          if (isStored) {
            context.keep.remove(entry.name());
          } else {
            done.remove(index, index + 1);
          }
        };
    context.committer.commit(
        new Committer.Job(
            entry,
            part,
            Arrival.of(flow, index, entry),
            !entry.isOfMirror()
                && (entry.handling().sending() != Handling.Sending.FIRST
                    || account.isRepeat(index)),
            overwrite,
            context.options.skipSame() || mayBeThere.test(index),
            context.onWriterThread(outcome)));
  }
}
