package io.anyorder.receiver.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.daemon.internal.files.AtomicFile;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.MissingList;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The files that were lost and have not come since, and the list that {@code --missing} writes. */
final class MissingFiles {
  private static final int MAX_NAMES = 1_000_000;

  /** The list's copy in the keep store, from which the next receiver goes on. */
  private static final String NOTE = "missing";

  private final @Nullable Path list;
  private final PartialFileStore keep;
  private final Set<FileName> names = new HashSet<>();
  private long unnamed;
  private boolean hasChanged = true;
  private long keepChanges;

  /** Fails now if the list cannot be written. */
  MissingFiles(@Nullable Path list, PartialFileStore keep) throws IOException {
    this.list = list;
    this.keep = keep;
    Path note = list == null ? null : keep.findNote(NOTE);
    try {
      names.addAll(note == null ? Set.of() : MissingList.read(note).keySet());
    } catch (IllegalArgumentException unreadable) {
      // The list begins again from the files that are kept.
    }
    write();
  }

  void lost(FileName name) {
    if (list != null && names.size() < MAX_NAMES && name.isSafe()) {
      hasChanged |= names.add(name);
    } else {
      addUnnamed(1);
    }
  }

  /** A negative count takes back some that have been named since. */
  void addUnnamed(long count) {
    unnamed += count;
    hasChanged = true;
  }

  void arrived(FileName name) {
    hasChanged |= names.remove(name);
    keep.remove(name);
  }

  /** Does nothing unless there is news. A reader sees the list whole or not at all. */
  void write() throws IOException {
    if (list == null || !(hasChanged || keep.changes() != keepChanges)) {
      return;
    }
    SortedMap<FileName, MissingList.Need> needs = new TreeMap<>();
    names.forEach(name -> needs.put(name, MissingList.Need.all()));
    for (FileName name : keep.names()) {
      PartMap map = keep.find(name);
      needs.put(name, map == null ? MissingList.Need.all() : map.need());
    }
    byte[] text = MissingList.write(needs, unnamed).getBytes(UTF_8);
    try {
      AtomicFile.write(list, text);
      keep.writeNote(NOTE, names.isEmpty() ? null : text);
    } catch (IOException e) {
      throw new IOException("cannot write the list " + list + ": " + Text.reason(e), e);
    }
    hasChanged = false;
    keepChanges = keep.changes();
  }
}
