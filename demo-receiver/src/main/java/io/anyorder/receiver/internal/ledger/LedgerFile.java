package io.anyorder.receiver.internal.ledger;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.RecordLog;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Keeps the ledger's tables on disk; see "Ledger" in docs/wire-format.md. */
final class LedgerFile {
  private static final String TITLE = "anyorder ledger 2";

  /** Each receiver that shares a folder has a ledger of its own. */
  private static final int MAX_LEDGERS = 64;

  private static final long SLACK_BYTES = 4 << 20;

  // The lower kinds are those of version 1.
  private static final int FLOW = 8;
  private static final int JOURNAL = 9;
  private static final int NAMES = 10;
  private static final int STATES = 11;
  private static final int ARRIVAL = 12;
  private static final int PLACING = 13;
  private static final int FORGOTTEN = 14;
  private static final int IN_DOUBT = 15;

  private static final int STATE_SIZE = 2 + Long.BYTES + Integer.BYTES;

  private final Path path;
  private final Tables tables;
  private final boolean wasDamaged;

  /** Null while there is nothing to keep. */
  private @Nullable RecordLog log;

  private long rewriteAt;
  private boolean isBehind;
  private boolean hasPlacingChanged;

  /** Fills the tables from the first ledger that no other receiver has open. */
  LedgerFile(Path path, Tables tables) throws IOException {
    this.path = path;
    this.tables = tables;
    Map<Long, NameGroup> groups = new LinkedHashMap<>();
    var firstVersion = new FirstLedgerVersion();
    RecordLog.Visitor reader =
        (offset, record) ->
            record.getByte(0) < FLOW ? firstVersion.read(record) : read(record, groups);
    for (int slot = 1; log == null && slot <= MAX_LEDGERS; slot++) {
      log = Files.exists(pathOf(slot)) ? RecordLog.open(pathOf(slot), TITLE, reader) : null;
    }
    // Damage may have taken the record that emptied a group.
    groups.values().removeIf(group -> !group.flow.equals(tables.flows.get(group.flow.id)));
    groups.values().forEach(tables::restore);
    wasDamaged = log != null && log.isDamaged();
    isBehind = firstVersion.moveTo(tables) || wasDamaged;
    tables.changed.clear();
    rewriteAt = (log == null ? 0 : log.size()) + SLACK_BYTES;
  }

  /** Whether the file was found damaged in this run. */
  boolean wasDamaged() {
    return wasDamaged;
  }

  /** Whether the file lacks changes, since it could not be written. */
  boolean isBehind() {
    return isBehind;
  }

  void markPlacingChanged() {
    hasPlacingChanged = true;
  }

  /** Appends the changes as one record. After a failure, only {@link #restore} writes again. */
  void save() throws IOException {
    try {
      if (log == null ? !isBehind && !tables.isEmpty() : !isBehind && log.size() >= rewriteAt) {
        rewrite();
      } else if (log != null && !isBehind && (hasPlacingChanged || !tables.changed.isEmpty())) {
        ByteBuf record = Unpooled.buffer();
        tables.changed.forEach(object -> write(object, record));
        isBehind = true;
        log.append(hasPlacingChanged ? writePlacing(record) : record);
        isBehind = false;
      }
    } finally {
      tables.changed.clear();
      hasPlacingChanged = false;
    }
  }

  void sync() throws IOException {
    if (log != null) {
      log.sync();
    }
  }

  /** Deletes the file if it holds nothing, and writes it again if it is behind or has gone. */
  void restore() throws IOException {
    if (tables.isEmpty()) {
      isBehind = false;
      delete();
    } else if (log == null || isBehind || !log.exists()) {
      rewrite();
    }
  }

  void close() throws IOException {
    try {
      restore();
      sync();
    } finally {
      if (log != null) {
        log.close();
      }
    }
  }

  private void delete() throws IOException {
    try (RecordLog old = log) {
      log = null;
      if (old != null) {
        old.delete();
        Folders.deleteIfEmpty(requireNonNull(path.getParent()));
      }
    }
  }

  private void rewrite() throws IOException {
    isBehind = true;
    if (log != null && !log.exists()) {
      // Another receiver may have taken its name since.
      log.close();
      log = null;
    }
    RecordLog target = log != null ? log : create();
    log = target;
    target.rewrite(this::writeAll);
    rewriteAt = 2 * target.size() + SLACK_BYTES;
    isBehind = false;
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

  /** Each flow and group has a record of its own, so that damage costs little. */
  private void writeAll(RecordLog target) throws IOException {
    ByteBuf out = Unpooled.buffer();
    for (Object record : List.copyOf(tables.journals.values())) {
      target.append(write(record, out.clear()));
    }
    for (Object record : List.copyOf(tables.flows.values())) {
      target.append(write(record, out.clear()));
    }
    for (NameGroup group : tables.groups.values()) {
      target.append(write(group, write(new Tables.NewGroup(group), out.clear())));
    }
    out.clear();
    for (Arrival arrival : tables.recent.all()) {
      if (write(arrival, out).readableBytes() > 8192) {
        target.append(out);
        out.clear();
      }
    }
    target.append(writePlacing(tables.isInDoubt() ? out.writeByte(IN_DOUBT) : out));
  }

  private static ByteBuf write(Object object, ByteBuf out) {
    if (object instanceof FlowRecord flow) {
      flow.trim();
      flow.write(out.writeByte(FLOW).writeLong(flow.id));
    } else if (object instanceof JournalRecord journal) {
      FlowRecord.closeOldestGaps(journal.known);
      journal.write(out.writeByte(JOURNAL).writeLong(journal.id));
    } else if (object instanceof Tables.NewGroup added) {
      NameGroup group = added.group();
      group.writeNames(out.writeByte(NAMES).writeLong(group.id).writeLong(group.flow.id));
    } else if (object instanceof NameGroup group) {
      group.writeStates(out.writeByte(STATES).writeLong(group.id));
    } else if (object instanceof Arrival arrival) {
      arrival.write(out.writeByte(ARRIVAL));
    } else {
      out.writeByte(FORGOTTEN).writeLong(((Tables.Forgotten) object).id());
    }
    return out;
  }

  private ByteBuf writePlacing(ByteBuf out) {
    out.writeByte(PLACING).writeInt(tables.placing.size());
    tables.placing.forEach(
        (arrival, part) -> {
          arrival.write(out);
          out.writeByte(part.length()).writeCharSequence(part, US_ASCII);
        });
    return out;
  }

  private boolean read(ByteBuf in, Map<Long, NameGroup> groups) throws IOException {
    while (in.isReadable()) {
      switch (in.readByte()) {
        case FLOW -> tables.flow(in.readLong()).read(in);
        case JOURNAL -> tables.journal(in.readLong()).read(in);
        case NAMES -> {
          NameGroup group =
              NameGroup.readNames(
                  tables.reserveGroup(in.readLong()),
                  tables.flow(in.readLong()),
                  in.readLong(),
                  in);
          groups.put(group.id, group);
        }
        case STATES -> {
          long id = tables.reserveGroup(in.readLong());
          ByteBuf states = in.readSlice(in.readUnsignedShort() * STATE_SIZE);
          groups.computeIfPresent(
              id,
              (unused, group) -> {
                group.readStates(states);
                return group.isEmpty() ? null : group;
              });
        }
        case ARRIVAL -> tables.recent.add(Arrival.read(in));
        case PLACING -> readPlacing(in, Arrival::read, tables.placing);
        case FORGOTTEN -> {
          long id = in.readLong();
          tables.flows.remove(id);
          tables.journals.remove(id);
        }
        case IN_DOUBT -> tables.putInDoubt();
        default -> throw new IOException("it has a record of an unknown kind");
      }
    }
    return true;
  }

  static void readPlacing(
      ByteBuf in, Function<ByteBuf, Arrival> readArrival, Map<Arrival, String> placing) {
    placing.clear();
    for (int left = in.readInt(); left > 0; left--) {
      placing.put(
          readArrival.apply(in), in.readCharSequence(in.readUnsignedByte(), US_ASCII).toString());
    }
  }
}
