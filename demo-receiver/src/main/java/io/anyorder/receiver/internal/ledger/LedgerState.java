package io.anyorder.receiver.internal.ledger;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNullElse;

import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.daemon.internal.files.RecordLog;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.util.collection.LongObjectHashMap;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The ledger's tables, their limits and their file; see "Ledger" in docs/wire-format.md. A change
 * marks its objects, and {@link #save} appends them as one record.
 */
final class LedgerState {
  private static final String TITLE = "anyorder ledger 1";

  /** Each receiver that shares a folder has a ledger of its own. */
  private static final int MAX_LEDGERS = 64;

  private static final int MAX_FLOWS = 4096;

  /** Over a million names of a usual length. */
  private static final long MAX_NAME_BYTES = 96 << 20;

  /** Twice the files that a sender may have to repeat after a crash. */
  private static final int MAX_RECENT_NAMES = 20_000;

  private static final int MAX_ARRIVALS_PER_NAME = 8;

  private static final int FLOW = 0;
  private static final int SERIES = 1;
  private static final int NAMES = 2;
  private static final int STATES = 3;
  private static final int ARRIVAL = 4;
  private static final int PLACING = 5;
  private static final int FORGOTTEN = 6;

  /** The least recently used comes first. */
  final Map<Long, FlowRecord> flows = new LinkedHashMap<>(16, 0.75f, true);

  final Map<Long, Series> series = new LinkedHashMap<>(16, 0.75f, true);

  /** Oldest first. */
  final Map<Long, NameGroup> groups = new LinkedHashMap<>();

  /** The group in which each pending name is, by the name's hash. */
  final LongObjectHashMap<NameGroup> pending = new LongObjectHashMap<>(16, 0.75f);

  /** The latest arrivals under each name, newest first. */
  final Map<Long, List<Arrival>> recent = new LinkedHashMap<>();

  /** The staged files that are being given their names. */
  final Map<Arrival, String> placing = new LinkedHashMap<>();

  private final Set<Object> changed = new LinkedHashSet<>();
  private final ByteBuf record = Unpooled.buffer();
  private final Path path;

  /** Null while there is nothing to keep. */
  private @Nullable RecordLog log;

  private long nextGroup;
  private long nameBytes;
  private long rewriteAt;

  LedgerState(Path path) throws IOException {
    this.path = path;
    for (int slot = 1; log == null && slot <= MAX_LEDGERS; slot++) {
      log = Files.exists(pathOf(slot)) ? RecordLog.open(pathOf(slot), TITLE, this::read) : null;
    }
    for (NameGroup group : List.copyOf(groups.values())) {
      group.series().groups.put(group.key(), group);
      nameBytes += group.footprint();
      for (int at = 0; at < group.hashes.length; at++) {
        if (group.is(at, NameGroup.PENDING)) {
          pending.put(group.hashes[at], group);
        }
      }
    }
    changed.clear();
    record.clear();
    rewriteAt = 2 * nameBytes + (4 << 20);
  }

  FlowRecord flow(long id) {
    FlowRecord flow = flows.computeIfAbsent(id, FlowRecord::new);
    if (flows.size() > MAX_FLOWS) {
      flows.values().stream()
          .filter(each -> !each.isActive())
          .findFirst()
          .ifPresent(each -> forget(each.id));
    }
    return flow;
  }

  Series series(long id, boolean isJournal) {
    Series found = series.computeIfAbsent(id, unused -> new Series(id, isJournal));
    if (series.size() > 2 * MAX_FLOWS) {
      forget(series.keySet().iterator().next());
    }
    return found;
  }

  /** Drops the accounts of a flow or a series. Its pending names stay. */
  void forget(long id) {
    changed.remove(flows.remove(id));
    changed.remove(series.remove(id));
    record.writeByte(FORGOTTEN).writeLong(id);
  }

  /** Whether a flow of the series is being heard. */
  boolean isActive(Series one) {
    FlowRecord flow = flows.get(one.latestFlow());
    return flow != null && flow.isActive();
  }

  void markChanged(Object flowOrSeriesOrGroup) {
    changed.add(flowOrSeriesOrGroup);
  }

  /** Returns null if the limit on names is reached. */
  @Nullable NameGroup newGroup(Series owner, long first, Manifest.Listing listing, long[] hashes) {
    var group = new NameGroup(nextGroup++, owner, first, listing, hashes);
    if (nameBytes + group.footprint() > MAX_NAME_BYTES) {
      return null;
    }
    nameBytes += group.footprint();
    groups.put(group.id, group);
    group.writeNames(record.writeByte(NAMES));
    changed.add(group);
    return group;
  }

  void dropIfEmpty(NameGroup group) {
    if (group.isEmpty() && groups.remove(group.id) != null) {
      nameBytes -= group.footprint();
      group.series().groups.remove(group.key());
    }
  }

  void addArrival(Arrival arrival) {
    List<Arrival> earlier = requireNonNullElse(recent.remove(arrival.name()), List.of());
    recent.put(
        arrival.name(),
        Stream.concat(
                Stream.of(arrival), earlier.stream().filter(each -> each.flow() != arrival.flow()))
            .limit(MAX_ARRIVALS_PER_NAME)
            .toList());
    if (recent.size() > MAX_RECENT_NAMES) {
      recent.remove(recent.keySet().iterator().next());
    }
    arrival.write(record.writeByte(ARRIVAL));
  }

  void markPlacingChanged() {
    writePlacing(record);
  }

  /** Returns whether anything had changed. After a failure, the next call writes everything. */
  boolean save() throws IOException {
    boolean hasChanged = record.isReadable() || !changed.isEmpty();
    try {
      if (log == null ? !isEmpty() : log.size() >= rewriteAt) {
        RecordLog target = log != null ? log : create();
        log = target;
        target.rewrite(this::writeAll);
        rewriteAt = 2 * target.size() + (4 << 20);
      } else if (log != null && hasChanged) {
        // A series must be read before its groups.
        changed.stream()
            .sorted(Comparator.comparing(NameGroup.class::isInstance))
            .forEach(object -> write(object, record));
        log.append(record);
      }
      return hasChanged;
    } catch (IOException e) {
      rewriteAt = 0;
      throw e;
    } finally {
      changed.clear();
      record.clear();
    }
  }

  void sync() throws IOException {
    if (log != null) {
      log.sync();
    }
  }

  /** Deletes the file if it holds nothing, and writes it again if someone has deleted it. */
  void restore() throws IOException {
    if (log != null && (isEmpty() || !log.exists())) {
      try (RecordLog old = log) {
        log = null;
        old.delete();
        Files.deleteIfExists(path.getParent());
      } catch (DirectoryNotEmptyException inUse) {
        // The folder holds other things too.
      }
    }
    save();
  }

  void close() throws IOException {
    restore();
    try (RecordLog last = log) {
      if (last != null) {
        last.sync();
      }
    }
  }

  private RecordLog create() throws IOException {
    Files.createDirectories(path.getParent());
    for (int slot = 1; slot <= MAX_LEDGERS; slot++) {
      RecordLog created =
          Files.exists(pathOf(slot))
              ? null
              : RecordLog.open(pathOf(slot), TITLE, (offset, bytes) -> true);
      if (created != null) {
        return created;
      }
    }
    throw new IOException(MAX_LEDGERS + " other receivers use this folder");
  }

  private Path pathOf(int slot) {
    return slot == 1 ? path : path.resolveSibling(path.getFileName() + "-" + slot);
  }

  private boolean isEmpty() {
    return flows.isEmpty() && series.isEmpty() && pending.isEmpty();
  }

  private void writeAll(RecordLog target) throws IOException {
    ByteBuf out = Unpooled.buffer();
    for (Collection<?> table : List.of(flows.values(), series.values(), groups.values())) {
      for (Object object : table) {
        if (object instanceof NameGroup group) {
          group.writeNames(out.writeByte(NAMES));
        }
        target.append(write(object, out));
        out.clear();
      }
    }
    for (List<Arrival> arrivals : recent.values()) {
      for (int i = arrivals.size() - 1; i >= 0; i--) {
        arrivals.get(i).write(out.writeByte(ARRIVAL));
      }
    }
    target.append(writePlacing(out));
  }

  private static ByteBuf write(Object object, ByteBuf out) {
    if (object instanceof FlowRecord flow) {
      flow.write(out.writeByte(FLOW));
    } else if (object instanceof Series one) {
      one.write(out.writeByte(SERIES));
    } else {
      ((NameGroup) object).writeState(out.writeByte(STATES));
    }
    return out;
  }

  private ByteBuf writePlacing(ByteBuf out) {
    out.writeByte(PLACING).writeInt(placing.size());
    placing.forEach(
        (arrival, part) -> {
          arrival.write(out);
          out.writeByte(part.length()).writeCharSequence(part, US_ASCII);
        });
    return out;
  }

  private boolean read(long offset, ByteBuf in) throws IOException {
    while (in.isReadable()) {
      switch (in.readByte()) {
        case FLOW -> flow(in.readLong()).read(in);
        case SERIES -> series(in.readLong(), in.readBoolean()).read(in);
        case NAMES -> {
          NameGroup group = NameGroup.readNames(in);
          groups.put(group.id, group);
          nextGroup = Math.max(nextGroup, group.id + 1);
        }
        case STATES -> readStates(in);
        case ARRIVAL -> addArrival(Arrival.read(in));
        case PLACING -> {
          placing.clear();
          for (int left = in.readInt(); left > 0; left--) {
            placing.put(
                Arrival.read(in), in.readCharSequence(in.readUnsignedByte(), US_ASCII).toString());
          }
        }
        case FORGOTTEN -> forget(in.readLong());
        default -> throw new IOException("it has a record of an unknown kind");
      }
    }
    record.clear();
    return true;
  }

  private void readStates(ByteBuf in) {
    NameGroup group = groups.get(in.readLong());
    long owner = in.readLong();
    long first = in.readLong();
    ByteBuf states = in.readSlice(in.readUnsignedShort());
    if (group != null) {
      group.place(series.getOrDefault(owner, new Series(owner, false)), first);
      states.readBytes(group.states);
      if (group.isEmpty()) {
        groups.remove(group.id);
      }
    }
  }
}
