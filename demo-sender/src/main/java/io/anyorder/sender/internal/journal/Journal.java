package io.anyorder.sender.internal.journal;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.daemon.internal.files.RecordLog;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Numbers the files of a drop folder under an identity that outlives restarts; see "Journal" in
 * docs/wire-format.md. It also knows which files may have been sent already. Thread-safe.
 *
 * <p>A failed write is only a warning, since sending matters more than its record.
 */
public final class Journal implements Closeable {
  private static final String TITLE = "anyorder journal 1";

  /** At twice this many entries, the older half is dropped. */
  private static final long KEPT_ENTRIES = 1_000_000;

  /** A look-up starts at most this many entries early. */
  private static final int INDEX_STEP = 256;

  /** What became of a file that is still in the drop folder. */
  public enum Fate {
    /** It was in a round that was interrupted, or not confirmed. */
    MAY_BE_SENT,
    /** It was sent, but has not been moved to {@code .sent}. */
    SENT
  }

  /** A file, in the version of {@link Entry#version}. */
  public record Item(FileName name, long version) {}

  /**
   * Consecutive entries that one flow sent. {@code base} is the number of that flow's first entry.
   */
  public record Run(long flow, long base, long first, boolean isRepeat, List<Item> items) {
    long end() {
      return first + items.size();
    }
  }

  private static final int IDENTITY = 0;
  private static final int RUN = 1;
  private static final int FATE = 2;

  private final InstantSource clock;
  private final Throttle warnings;
  private final RecordLog entries;
  private final RecordLog state;
  private final TreeMap<Long, Long> offsets = new TreeMap<>();
  private final Map<Item, Fate> fates = new LinkedHashMap<>();
  private long id = RandomIds.nextLong();
  private long createdAt;
  private long next;
  private @Nullable Run open;

  /** Fails if another sender has the journal open. */
  public Journal(Path folder, InstantSource clock, Notices notices) throws IOException {
    this.clock = clock;
    warnings = new Throttle(notices::warn, 1);
    createdAt = clock.instant().getEpochSecond();
    Files.createDirectories(folder);
    entries = open(folder.resolve("entries"), this::readEntries);
    state = open(folder.resolve("state"), this::readState);
    if (open != null) {
      open.items.forEach(item -> fates.putIfAbsent(item, Fate.MAY_BE_SENT));
      closeRound(open.first < next ? 0 : open.items.size());
    }
    if (offsets.isEmpty()) {
      attempt(() -> entries.rewrite(log -> log.append(identity())));
    }
  }

  /** The number of the next entry. */
  public synchronized long next() {
    return next;
  }

  public synchronized long oldest() {
    return offsets.isEmpty() ? next : offsets.firstKey();
  }

  public synchronized Manifest.JournalPlace place(long base) {
    return new Manifest.JournalPlace(
        id, base, Math.max(0, clock.instant().getEpochSecond() - createdAt));
  }

  /** Null if nothing is known of this version of the file. */
  public synchronized @Nullable Fate fateOf(Item item) {
    return fates.get(item);
  }

  /** Call it before these files are announced. */
  public synchronized void openRound(long flow, long base, boolean isRepeat, List<Item> items) {
    open = new Run(flow, base, next, isRepeat, items);
    save();
  }

  /** Gives the round's first files their numbers for good. The others were put off. */
  public synchronized void closeRound(int count) {
    Run round = requireNonNull(open);
    for (int at = 0; at < count; at += INDEX_STEP) {
      var run =
          new Run(
              round.flow,
              round.base,
              round.first + at,
              round.isRepeat,
              round.items.subList(at, Math.min(count, at + INDEX_STEP)));
      attempt(() -> index(run.first, entries.append(write(run))));
      next = run.end();
      run.items.forEach(item -> fates.putIfAbsent(item, Fate.MAY_BE_SENT));
    }
    attempt(next - oldest() > 2 * KEPT_ENTRIES ? this::dropOldEntries : entries::sync);
    open = null;
  }

  /** A null fate forgets the file. Call {@link #save} afterwards. */
  public synchronized void setFate(Item item, @Nullable Fate fate) {
    fates.compute(item, (unused, old) -> fate);
  }

  /** Forgets the files that have left the folder or changed. */
  public synchronized void retainFates(Predicate<Item> isPresent) {
    if (fates.keySet().removeIf(isPresent.negate())) {
      save();
    }
  }

  /** Stores the open round and the fates. */
  @SuppressWarnings("EnumOrdinal") // The order is part of the format.
  public synchronized void save() {
    attempt(
        () ->
            state.rewrite(
                log -> {
                  if (open != null) {
                    log.append(write(open));
                  }
                  ByteBuf out = Unpooled.buffer().writeByte(FATE);
                  fates.forEach((item, fate) -> write(item, out.writeByte(fate.ordinal())));
                  log.append(out);
                }));
  }

  /** The entries in a range of numbers, joined into as few runs as a listing can hold. */
  public synchronized List<Run> read(long from, long to) {
    List<Run> runs = new ArrayList<>();
    Map.Entry<Long, Long> start = offsets.floorEntry(Math.max(from, oldest()));
    if (start != null && from < to) {
      attempt(
          () ->
              entries.scan(
                  start.getValue(),
                  (offset, record) -> {
                    Run run = readRun(record.skipBytes(1));
                    for (long number = Math.max(from, run.first);
                        number < Math.min(to, run.end());
                        number++) {
                      Run last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
                      if (last == null
                          || last.flow != run.flow
                          || last.isRepeat != run.isRepeat
                          || last.end() != number
                          || last.items.size() == FileFormat.MAX_BATCH_ENTRIES) {
                        last = new Run(run.flow, run.base, number, run.isRepeat, new ArrayList<>());
                        runs.add(last);
                      }
                      last.items.add(run.items.get((int) (number - run.first)));
                    }
                    return run.end() < to;
                  }));
    }
    return runs;
  }

  @Override
  public synchronized void close() throws IOException {
    try (entries) {
      state.close();
    }
  }

  private static RecordLog open(Path path, RecordLog.Visitor visitor) throws IOException {
    RecordLog log = RecordLog.open(path, TITLE, visitor);
    if (log == null) {
      throw new IOException("another sender is watching this folder");
    }
    return log;
  }

  private void index(long first, long offset) {
    if (offsets.isEmpty() || first - offsets.lastKey() >= INDEX_STEP) {
      offsets.put(first, offset);
    }
  }

  private void dropOldEntries() throws IOException {
    long from = offsets.ceilingEntry(next - KEPT_ENTRIES).getValue();
    entries.rewrite(
        log -> {
          log.append(identity());
          entries.scan(from, (offset, record) -> log.append(record) > 0);
        });
    offsets.clear();
    entries.scan(TITLE.length() + 1L, this::readEntries);
  }

  private ByteBuf identity() {
    return Unpooled.buffer().writeByte(IDENTITY).writeLong(id).writeLong(createdAt);
  }

  private boolean readEntries(long offset, ByteBuf in) {
    if (in.readByte() == IDENTITY) {
      id = in.readLong();
      createdAt = in.readLong();
    } else {
      long first = in.readLong();
      index(first, offset);
      next = first + in.readInt();
    }
    return true;
  }

  private boolean readState(long offset, ByteBuf in) {
    if (in.readByte() == RUN) {
      open = readRun(in);
    }
    while (in.isReadable()) {
      Fate fate = Fate.values()[in.readByte()];
      fates.put(readItem(in), fate);
    }
    return true;
  }

  private static ByteBuf write(Run run) {
    ByteBuf out = Unpooled.buffer().writeByte(RUN).writeLong(run.first).writeInt(run.items.size());
    out.writeLong(run.flow).writeLong(run.base).writeBoolean(run.isRepeat);
    run.items.forEach(item -> write(item, out));
    return out;
  }

  private static void write(Item item, ByteBuf out) {
    out.writeShort(item.name.length()).writeBytes(item.name.bytes()).writeLong(item.version);
  }

  private static Run readRun(ByteBuf in) {
    long first = in.readLong();
    int count = in.readInt();
    return new Run(
        in.readLong(),
        in.readLong(),
        first,
        in.readBoolean(),
        Stream.generate(() -> readItem(in)).limit(count).toList());
  }

  private static Item readItem(ByteBuf in) {
    return new Item(
        FileName.of(ByteBufUtil.getBytes(in.readSlice(in.readUnsignedShort()))), in.readLong());
  }

  private interface Access {
    void run() throws IOException;
  }

  private void attempt(Access access) {
    try {
      access.run();
    } catch (IOException e) {
      warnings.warn(
          () -> "cannot use the journal, so the receiver may miss a loss: " + Text.reason(e));
    }
  }
}
