package io.anyorder.sender.internal.journal;

import io.anyorder.common.internal.files.DiskTask;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.files.RecordLog;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.sender.internal.journal.JournalFormat.Identity;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Numbers the files of a drop folder under an identity that outlives restarts; see "Journal" in
 * docs/wire-format.md. It also knows which files may have been sent already. Thread-safe.
 *
 * <p>A failed write is only a warning, since sending matters more than its record. What could not
 * be written waits in memory for {@link #restore}.
 */
public final class Journal implements Closeable {
  /** At twice this many entries, the older half is dropped. */
  private static final long KEPT_ENTRIES = 1_000_000;

  /** Bounds the memory of entries that wait for room on the disk. */
  private static final int MAX_UNWRITTEN_RUNS = 1000;

  /** How far a file got that is still in the drop folder. The ordinals are stored. */
  public enum SendState {
    /** It was in a round that was interrupted, or not confirmed. */
    MAY_BE_SENT,
    /** It was sent, or announced as skipped, but is not in {@code .sent}. */
    SENT,
    /** It was announced, and this version of it will not arrive. */
    ANNOUNCED
  }

  /** A file that has been announced, and is still in the drop folder. */
  public record Unfinished(ListedFile file, SendState state) {}

  /**
   * Consecutive entries that one flow sent.
   *
   * @param base the number of that flow's first entry
   * @param sentAt the journal's age in milliseconds when they had been sent
   */
  public record Run(
      long flow, long base, long first, boolean isRepeat, long sentAt, List<ListedFile> files) {
    int size() {
      return files.size();
    }

    long end() {
      return first + files.size();
    }

    /** The same with other files, in parts that each fit a listing. */
    List<Run> with(List<ListedFile> others, long time) {
      List<Run> parts = new ArrayList<>();
      for (List<ListedFile> part : FileFormat.inBatches(others)) {
        long from = first + (long) parts.size() * FileFormat.MAX_BATCH_ENTRIES;
        parts.add(new Run(flow, base, from, isRepeat, time, part));
      }
      return parts;
    }
  }

  private final LongSupplier clock;
  private final Status status;
  private final RecordLog entries;
  private final RecordLog state;

  /** Where to start reading for a number. */
  private final TreeMap<Long, Long> offsets = new TreeMap<>();

  private final Map<FileName, Unfinished> unfinished = new LinkedHashMap<>();
  private final List<Run> open = new ArrayList<>();
  private final List<Run> unwritten = new ArrayList<>();
  private Identity identity;
  private long next;
  private boolean isStateSaved;

  /** Fails if another sender has the journal open. The clock is monotonic, in nanoseconds. */
  public Journal(Path folder, LongSupplier clock, Status status) throws IOException {
    this.clock = clock;
    this.status = status;
    identity = new Identity(RandomIds.nextLong(), 0, clock.getAsLong());
    Files.createDirectories(folder);
    entries = open(folder.resolve("entries"), this::readEntries);
    state = open(folder.resolve("state"), this::readState);
    // The clock starts again when the host does, and the time that was spent off is not known.
    identity = new Identity(identity.id(), age(), clock.getAsLong());
    if (entries.isDamaged() || state.isDamaged()) {
      status.warn(
          Problem.RECORDS,
          "the journal %s is damaged; what is valid is kept, but the receiver may not learn the name of a lost file, or get a file twice"
              .formatted(Text.printable(folder.toString())));
    }
    if (entries.isDamaged() || offsets.isEmpty()) {
      attempt(() -> rewriteEntries(0));
    }
    for (Run run : List.copyOf(open)) {
      add(run.first < next ? List.of() : run.with(run.files, age()));
    }
    open.clear();
    save();
  }

  /** Whether a running sender of this version has the journal in this folder open. */
  public static boolean isInUse(Path folder) throws IOException {
    try {
      return RecordLog.isInUse(folder.resolve("state"), JournalFormat.TITLE);
    } catch (NoSuchFileException neverWatched) {
      return false;
    }
  }

  /** The number of the next entry. */
  public synchronized long next() {
    return next;
  }

  public synchronized long oldest() {
    return !offsets.isEmpty()
        ? offsets.firstKey()
        : unwritten.isEmpty() ? next : unwritten.get(0).first;
  }

  public synchronized Manifest.JournalPlace place(long base) {
    return new Manifest.JournalPlace(identity.id(), base, age() / 1000);
  }

  /** Null if nothing is known of a file with this name. */
  public synchronized @Nullable Unfinished unfinished(FileName name) {
    return unfinished.get(name);
  }

  /** Call {@link #save} afterwards. */
  public synchronized void setState(ListedFile file, SendState value) {
    unfinished.put(file.name(), new Unfinished(file, value));
  }

  /** Call {@link #save} afterwards. */
  public synchronized void finish(FileName name) {
    unfinished.remove(name);
  }

  /** Forgets the files that have left the folder. */
  public synchronized void retainUnfinished(Predicate<FileName> isPresent) {
    if (unfinished.keySet().removeIf(isPresent.negate())) {
      save();
    }
  }

  /** Call it before these files are announced. */
  public synchronized void openRound(
      long flow, long base, boolean isRepeat, List<ListedFile> files) {
    open.addAll(new Run(flow, base, next, isRepeat, 0, files).with(files, age()));
    save();
  }

  /** Gives these, the round's first files, their numbers for good. The others were put off. */
  public synchronized void closeRound(List<ListedFile> files) {
    add(open.get(0).with(files, age()));
    open.clear();
  }

  /** Stores the open round and the unfinished files. */
  public synchronized void save() {
    isStateSaved =
        attempt(
            () ->
                state.rewrite(
                    log -> {
                      log.append(identityRecord());
                      for (Run run : open) {
                        log.append(JournalFormat.write(run));
                      }
                      for (var part : FileFormat.inBatches(List.copyOf(unfinished.values()))) {
                        log.append(JournalFormat.write(part));
                      }
                    }));
  }

  /** Writes what could not be written before, and all of it if someone has deleted the files. */
  public synchronized void restore() {
    if (!entries.exists()) {
      attempt(() -> rewriteEntries(0));
    }
    add(List.of());
    if (!isStateSaved || !state.exists()) {
      save();
    }
  }

  /** The entries in a range of numbers, with their ages, in as few runs as listings can hold. */
  public synchronized List<Run> read(long from, long to) {
    List<Run> runs = new ArrayList<>();
    Map.Entry<Long, Long> start = offsets.floorEntry(Math.max(from, oldest()));
    if (start != null && from < to) {
      attempt(
          () ->
              entries.scan(
                  start.getValue(),
                  (offset, record) -> {
                    long end = JournalFormat.endOfRun(record);
                    if (end > from) {
                      collect(JournalFormat.readRun(record), from, to, runs);
                    }
                    return end < to;
                  }));
    }
    unwritten.forEach(run -> collect(run, from, to, runs));
    return runs;
  }

  @Override
  public synchronized void close() throws IOException {
    try (entries;
        state) {
      restore();
      save();
    }
  }

  private static RecordLog open(Path path, RecordLog.Visitor visitor) throws IOException {
    RecordLog log = RecordLog.open(path, JournalFormat.TITLE, visitor);
    if (log == null) {
      throw new IOException("another sender is watching this folder");
    }
    return log;
  }

  /** At least how old the journal is, in milliseconds. No date has a part in it. */
  private long age() {
    long now = clock.getAsLong();
    long elapsed = now < identity.clockNanos() ? 0 : now - identity.clockNanos();
    return identity.ageMillis() + TimeUnit.NANOSECONDS.toMillis(elapsed);
  }

  private ByteBuf identityRecord() {
    return JournalFormat.write(new Identity(identity.id(), age(), clock.getAsLong()));
  }

  private void collect(Run run, long from, long to, List<Run> runs) {
    long age = Math.max(0, age() - run.sentAt);
    for (long number = Math.max(from, run.first); number < Math.min(to, run.end()); number++) {
      Run last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
      if (last == null
          || last.flow != run.flow
          || last.isRepeat != run.isRepeat
          || last.end() != number
          || last.size() == FileFormat.MAX_BATCH_ENTRIES) {
        last = new Run(run.flow, run.base, number, run.isRepeat, run.sentAt, new ArrayList<>());
        runs.add(last);
      }
      last.files.add(run.files.get((int) (number - run.first)).withAge(age));
    }
  }

  private void add(List<Run> runs) {
    for (Run run : runs) {
      unwritten.add(run);
      next = run.end();
    }
    unwritten.subList(0, Math.max(0, unwritten.size() - MAX_UNWRITTEN_RUNS)).clear();
    if (!unwritten.isEmpty()) {
      attempt(this::writeRuns);
    }
  }

  private void writeRuns() throws IOException {
    while (!unwritten.isEmpty()) {
      index(unwritten.get(0).first, entries.append(JournalFormat.write(unwritten.get(0))));
      unwritten.remove(0);
    }
    entries.sync();
    if (next - oldest() > 2 * KEPT_ENTRIES) {
      rewriteEntries(next - KEPT_ENTRIES);
    }
  }

  private void index(long first, long offset) {
    if (offsets.isEmpty() || first - offsets.lastKey() >= FileFormat.MAX_BATCH_ENTRIES) {
      offsets.put(first, offset);
    }
  }

  private void rewriteEntries(long from) throws IOException {
    entries.rewrite(
        log -> {
          log.append(identityRecord());
          entries.scan(
              entries.start(),
              (offset, record) -> {
                if (JournalFormat.isRun(record) && JournalFormat.firstOfRun(record) >= from) {
                  log.append(record);
                }
                return true;
              });
        });
    offsets.clear();
    entries.scan(
        entries.start(),
        (offset, record) -> !JournalFormat.isRun(record) || readEntries(offset, record));
  }

  private boolean readEntries(long offset, ByteBuf record) {
    if (JournalFormat.isIdentity(record)) {
      identity = JournalFormat.readIdentity(record);
    } else {
      index(JournalFormat.firstOfRun(record), offset);
      next = Math.max(next, JournalFormat.endOfRun(record));
    }
    return true;
  }

  private boolean readState(long offset, ByteBuf record) {
    if (JournalFormat.isIdentity(record)) {
      identity = JournalFormat.readIdentity(record);
    } else if (JournalFormat.isRun(record)) {
      // Version 1 stored the files of an open round only here.
      Run run = JournalFormat.readRun(record);
      run.files.stream()
          .filter(file -> JournalFormat.isVersion1(record))
          .forEach(file -> setState(file, SendState.MAY_BE_SENT));
      open.add(run);
    } else {
      JournalFormat.readUnfinished(record).forEach(each -> setState(each.file, each.state));
    }
    return true;
  }

  private boolean attempt(DiskTask access) {
    try {
      access.run();
      return true;
    } catch (IOException e) {
      status.warn(
          Problem.RECORDS, "cannot write the journal, and will keep trying: " + Text.reason(e));
      return false;
    }
  }
}
