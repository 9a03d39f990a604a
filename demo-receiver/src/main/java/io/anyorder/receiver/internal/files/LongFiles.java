package io.anyorder.receiver.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.DiskTask;
import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.receiver.internal.state.PartMap;
import io.anyorder.status.Metric;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The long files that one flow has begun and not completed. */
final class LongFiles {
  /** Beyond this, the oldest goes to the keep store, from where its next piece fetches it. */
  private static final int MAX_FILES = 1024;

  /** A file's memory beside its ranges of bytes, counted as ranges. */
  private static final int FILE_RUNS = 16;

  /** A sender that gives a file up may use its index for the next. */
  private record Key(long index, FileName name, long size) {}

  private final FolderContext context;

  private final Deliverer deliverer;
  private final Map<Key, IncomingFile> files = new LinkedHashMap<>();

  /** The files that may have something to hash. */
  private final Set<Key> unchecked = new LinkedHashSet<>();

  /** The files that have tried the other copies since they last changed. */
  private final Set<Key> exhausted = new HashSet<>();

  /** The latest that could not be written. It gets another try with its first piece. */
  private @Nullable Key refused;

  private @Nullable IncomingFile latest;

  LongFiles(FolderContext context, Deliverer deliverer) {
    this.context = context;

    this.deliverer = deliverer;
  }

  boolean isEmpty() {
    return files.isEmpty();
  }

  /** Whether a file lacks bytes before its last one that came. */
  boolean hasHoles() {
    return files.values().stream().anyMatch(file -> file.map.have.size() < file.map.have.bound());
  }

  /** The file that a verified piece is about to be written to. */
  @Nullable IncomingFile fileFor(FileMessage.Piece piece) {
    var key = new Key(piece.index(), piece.name(), piece.size());
    refused = piece.offset() == 0 && key.equals(refused) ? null : refused;
    return open(key);
  }

  void add(FileMessage.Piece piece, boolean verified) {
    IncomingFile file = fileFor(piece);
    if (file != null && verified && !file.equals(latest)) {
      deliverer.begun(piece.index(), piece.name());
    }
    long end = piece.offset() + piece.bytes().readableBytes();
    if (file != null
        && file.wants(piece.offset(), end, verified)
        && (context.hasRoomForRuns() || file.map.have.intersects(piece.offset() - 1, end + 1))) {
      update(
          new Key(piece.index(), piece.name(), piece.size()),
          file,
          () -> file.write(piece.offset(), piece.bytes(), verified));
    }
  }

  void add(long index, Entry entry) {
    var key = new Key(index, entry.name(), entry.size());
    IncomingFile file = open(key);
    if (file != null) {

      update(key, file, () -> file.expect(entry));
      // The usual file has been hashed as it came, and keeps its place among the others.
      check(key, file);
    }
  }

  /** Hashes a little, and returns false if there was nothing to hash. */
  boolean work() {
    while (!unchecked.isEmpty()) {
      Key key = unchecked.iterator().next();
      if (check(key, requireNonNull(files.get(key)))) {
        return true;
      }
    }
    return false;
  }

  /** Completes files below that index from other copies. Returns whether there is more to check. */
  boolean tryOtherCopies(long below) {
    for (Key key : List.copyOf(files.keySet())) {
      IncomingFile file = requireNonNull(files.get(key));
      if (key.index < below && !deliverer.done.contains(key.index) && !exhausted.contains(key)) {
        update(key, file, () -> borrowFor(file));

        exhausted.add(key);
      }
    }
    return !unchecked.isEmpty();
  }

  void endPass() {
    files.values().forEach(IncomingFile::endPass);
    exhausted.clear();
  }

  void markStalled(boolean isStalled) {
    files.values().forEach(file -> file.markStalled(isStalled));
  }

  /**
   * Reports the files below an index as lost, and keeps what came of them.
   *
   * @param sent the files from this index on were postponed, and are only kept
   */
  void giveUpBelow(long below, String why, long sent) {
    for (Key key : files.keySet().stream().filter(each -> each.index < below).toList()) {
      IncomingFile file = remove(key);
      String reason =
          file.hasFailedCheck()
              ? "part of it was wrong, or from another version"
              : file.entry() != null ? "part of it never came" : why;
      if (!deliverer.done.contains(key.index)
          && (key.index >= sent
              || deliverer.lost(key.index, key.name, file.entry(), reason, file.hasNewerCopy()))) {
        file.keepAsPartial();
      } else {
        discard(file);
      }
    }
  }

  /** The missing entries and pieces in a range of indexes. */
  List<Answer.Missing> missing(long first, long end) {
    TreeMap<Long, PartMap> begun = new TreeMap<>();
    files.forEach((key, file) -> begun.put(key.index, file.map));
    return PartMap.missing(deliverer.done.gaps(first, end), begun);
  }

  boolean hasAll(long index, Entry entry) {
    IncomingFile file = files.get(new Key(index, entry.name(), entry.size()));
    return file != null && file.map.have.size() == entry.size();
  }

  /** Drops what has come of a file that turned out to be here already. */
  void drop(long index, Entry entry) {
    var key = new Key(index, entry.name(), entry.size());
    if (files.containsKey(key)) {
      discard(remove(key));
    }
  }

  void writeMap() {
    try {
      if (latest != null) {
        latest.writeMap();
      }
    } catch (IOException e) {
      // It matters only if the receiver is killed, and the next write will tell of the disk.
    }
  }

  private @Nullable IncomingFile open(Key key) {
    IncomingFile file = files.get(key);
    if (file != null
        || deliverer.done.contains(key.index)
        || key.equals(refused)
        || !context.hasRoomForRuns()
        || !deliverer.isAllowed(key.index, key.name)) {
      return file;
    } else if (files.size() == MAX_FILES) {
      remove(files.keySet().iterator().next()).keepAsPartial();
    }
    try {
      file = new IncomingFile(key.name, key.size, context.staging, context.keep);
    } catch (IOException e) {
      refuse(key, e);
      return null;
    }
    context.status.base().add(Metric.FILES_RESUMED, file.map.have.isEmpty() ? 0 : 1);
    files.put(key, file);
    context.incoming.add(file);
    account(file, 1);
    return file;
  }

  /** A full disk takes the kept files first, and then this one. */
  private void update(Key key, IncomingFile file, DiskTask change) {
    account(file, -1);
    IOException failure;
    do {
      failure = attempt(file, change);
    } while (failure != null && context.freeRoomAfter(failure));
    account(file, 1);
    unchecked.add(key);
    exhausted.remove(key);
    if (failure != null) {
      discard(remove(key));
      refuse(key, failure);
    }
  }

  private @Nullable IOException attempt(IncomingFile file, DiskTask change) {
    try {
      if (latest != null && !latest.equals(file)) {
        writeMap();
        latest.part.closeChannel();
      }
      latest = file;
      change.run();
      return null;
    } catch (IOException e) {
      return e;
    }
  }

  /** Returns whether it did anything. */
  private boolean check(Key key, IncomingFile file) {
    IncomingFile.Check[] result = {IncomingFile.Check.WAITING};
    boolean wasExhausted = exhausted.contains(key);
    if (files.containsKey(key)) {
      update(key, file, () -> result[0] = file.check());
    }
    if (result[0] == IncomingFile.Check.VERIFIED) {

      context.incoming.stream()
          .filter(other -> other.map.name.equals(key.name) && other.map.size == key.size)
          .forEach(IncomingFile::markNewerCopy);
      writeMapIfLong(file);
      deliverer.deliver(key.index, requireNonNull(file.entry()), remove(key).part);
    } else if (result[0] == IncomingFile.Check.WAITING) {
      unchecked.remove(key);
    }
    if (wasExhausted && files.containsKey(key)) {
      exhausted.add(key);
    }
    return result[0] != IncomingFile.Check.WAITING;
  }

  /** Syncing a long file takes a while, in which the receiver may be killed. */
  private void writeMapIfLong(IncomingFile file) {
    if (file.map.size > 16 * FileMessage.PIECE_SIZE) {
      writeMap();
    }
  }

  private void borrowFor(IncomingFile file) throws IOException {
    PartMap kept = context.keep.find(file.map.name);
    if (kept != null) {
      file.borrow(kept, context.keep.dataOf(kept.name));
    }
    for (IncomingFile other : context.incoming) {
      if (!other.equals(file) && other.map.name.equals(file.map.name)) {
        file.borrow(other.map, other.part.path);
      }
    }
  }

  private IncomingFile remove(Key key) {
    IncomingFile file = requireNonNull(files.remove(key));
    List.of(unchecked, exhausted).forEach(set -> set.remove(key));
    context.incoming.remove(file);
    latest = file.equals(latest) ? null : latest;
    account(file, -1);
    return file;
  }

  private void discard(IncomingFile file) {
    context.repairStorage.forget(file);
    file.part.discard();
  }

  private void refuse(Key key, IOException cause) {
    refused = key;
    deliverer.lost(key.index, key.name, null, Text.reason(cause), false);
  }

  private void account(IncomingFile file, int sign) {
    context.addRuns(sign * (FILE_RUNS + file.map.have.runCount()));
    context.status.addExpectedBytes(sign * (file.map.size - file.map.have.size()));
  }
}
