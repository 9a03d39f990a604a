package io.anyorder.receiver.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.daemon.internal.files.AtomicFile;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.MissingList;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.receiver.internal.ledger.Ledger;
import io.anyorder.receiver.internal.output.MissingFiles;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Keeps the totals of missing files, and the list that {@code --missing} names, up to date. */
final class MissingListWriter {
  /** Version 0.2.0 kept its copy of the list under this name, beside the partial files. */
  private static final String OLD_LIST = "missing";

  /** A longer list is sorted in parts of this size, and is first written after the start. */
  private static final int NAMES_PER_PART = 50_000;

  /** Writing a long list takes at most one part in this many of the time. */
  private static final int TIME_SHARE = 10;

  private final FolderContext context;
  private final @Nullable Path list;
  private long changesSeen = -1;
  private long dueAt = System.nanoTime();

  /** Fails now if the list cannot be written. */
  MissingListWriter(FolderContext context) throws IOException {
    this.context = context;
    list = context.options.missingList();
    Path old = context.keep.findNote(OLD_LIST);
    if (old != null) {
      try {
        context.ledger.importMissing(List.copyOf(MissingList.read(old).keySet()));
        context.keep.deleteNote(OLD_LIST);
      } catch (IllegalArgumentException e) {
        context.status.warn(() -> "ignoring the earlier missing list: " + Text.reason(e));
      }
    }
    long missing = context.ledger.totals().named();
    if (missing > 0) {
      context
          .status
          .notices()
          .say("still missing from earlier runs: " + Figures.count(missing, "file"));
    }
    if (list != null && missing > NAMES_PER_PART) {
      AtomicFile.check(list);
    } else {
      update();
    }
  }

  void updateIfDue() throws IOException {
    long start = System.nanoTime();
    if (start - dueAt >= 0) {
      update();
      dueAt = start + TIME_SHARE * (System.nanoTime() - start);
    }
  }

  /** Does nothing unless there is news. A reader sees the list whole or not at all. */
  void update() throws IOException {
    long changes = context.ledger.changes() + context.keep.changes();
    if (changes == changesSeen) {
      return;
    }
    Ledger.Totals totals = context.ledger.totals();
    Map<FileName, MissingList.Need> partial = partialFiles();
    Iterable<byte[]> text = () -> text(totals.unnamed(), partial);
    List<String> firstNames =
        context
            .ledger
            .missing()
            .flatMap(List::stream)
            .limit(MissingFiles.MAX_NAMES)
            .map(FileName::text)
            .toList();
    context.status.setMissingFiles(
        new MissingFiles(totals.named() + totals.unnamed(), totals.inThisRun(), firstNames, text));
    try {
      if (list != null) {
        AtomicFile.write(list, text);
      }
    } catch (IOException e) {
      throw new IOException("cannot write the list " + list + ": " + Text.reason(e), e);
    }
    changesSeen = changes;
  }

  private Map<FileName, MissingList.Need> partialFiles() {
    Map<FileName, MissingList.Need> needs = new HashMap<>(context.keep.needs());
    context.incoming.stream()
        .filter(IncomingFile::isStalled)
        .forEach(file -> needs.put(file.map.name, file.map.need()));
    return needs;
  }

  /** Any thread may read the result. */
  private Iterator<byte[]> text(long unnamed, Map<FileName, MissingList.Need> partial) {
    Iterator<List<FileName>> groups = context.ledger.missing().iterator();
    return new Iterator<>() {
      private boolean isFirst = true;

      @Override
      public boolean hasNext() {
        return isFirst || groups.hasNext();
      }

      @Override
      public byte[] next() {
        SortedMap<FileName, MissingList.Need> part = new TreeMap<>(isFirst ? partial : Map.of());
        MissingList.Need all = MissingList.Need.all();
        while (groups.hasNext() && part.size() < NAMES_PER_PART) {
          groups.next().stream()
              .filter(name -> !partial.containsKey(name))
              .forEach(name -> part.put(name, all));
        }
        String header = isFirst ? MissingList.header(unnamed) : "";
        isFirst = false;
        return (header + MissingList.lines(part)).getBytes(UTF_8);
      }
    };
  }
}
