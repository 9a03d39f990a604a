package io.anyorder.receiver.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.common.internal.files.AtomicFile;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.mirror.IndexFile;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.receiver.internal.ledger.Arrival;
import io.anyorder.receiver.internal.ledger.Ledger;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.status.MissingFiles;
import io.anyorder.status.Problem;
import io.anyorder.status.SentName;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the totals of missing files, and the missing list, up to date. */
final class MissingListWriter {
  /** Version 0.2.0 kept its copy of the list under this name, beside the partial files. */
  private static final String OLD_LIST = "missing";

  /** A longer list is sorted in parts of this size, and is first written after the start. */
  private static final int NAMES_PER_PART = 50_000;

  /** Writing a long list takes at most one part in this many of the time. */
  private static final int TIME_SHARE = 10;

  private record Missing(long count, Ledger ledger, Mirrors mirrors, Iterable<byte[]> text)
      implements MissingFiles {
    @Override
    public Set<Origin> origins() {
      return ledger.origins(mirrors::isMirror);
    }

    @Override
    public Stream<SentName> names() {
      return ledger.missing().flatMap(List::stream).map(ListedFile::name);
    }

    @Override
    public void writeList(OutputStream out) throws IOException {
      for (byte[] part : text) {
        out.write(part);
      }
    }
  }

  private final FolderContext context;
  private final @Nullable Path list;
  private long changesSeen = -1;
  private long dueAt;

  /** Fails now if the list cannot be written, unless that is for want of room. */
  MissingListWriter(FolderContext context) throws IOException {
    this.context = context;
    list = context.options.missingList();
    dueAt = context.clock.getAsLong();
    Path old = context.keep.findNote(OLD_LIST);
    if (old != null && importList(old)) {
      context.keep.deleteNote(OLD_LIST);
    }
    // The list of the last run may know more than a ledger that was damaged, or had no room.
    if (list != null
        && Files.isRegularFile(list)
        && Files.isReadable(list)
        && (context.ledger.wasDamaged() || MissingList.isAheadOfLedger(list))) {
      importList(list);
    }
    long missing = context.ledger.totals().named();
    if (missing > 0) {
      context
          .status
          .base()
          .info("still missing from earlier runs: " + Figures.count(missing, "file"));
    }
    try {
      if (list != null && missing > NAMES_PER_PART) {
        AtomicFile.check(list);
      } else {
        update();
      }
    } catch (IOException e) {
      if (!context.root.isFull(e)) {
        throw e;
      }
      context.status.base().warn(Problem.OUTPUT, Text.reason(e));
    }
  }

  void updateIfDue() throws IOException {
    long start = context.clock.getAsLong();
    if (start - dueAt >= 0) {
      update();
      dueAt = start + TIME_SHARE * (context.clock.getAsLong() - start);
    }
  }

  /** Does nothing unless there is news. A reader sees the list whole or not at all. */
  void update() throws IOException {
    Ledger ledger = context.ledger;
    long changes = ledger.changes() + context.keep.changes() + context.mirrors.checks();
    if (changes == changesSeen) {
      return;
    }
    Ledger.Totals totals = ledger.totals();
    String header =
        MissingList.header(
                context.status.base().channel(),
                totals.unnamed(),
                ledger.isInDoubt(),
                ledger.isBehind())
            + context.mirrors.listed().stream()
                .map(MissingList.Copy::lines)
                .collect(Collectors.joining());
    Map<FileName, MissingList.Need> partial = partialFiles();
    List<MissingList.File> unannounced =
        partial.entrySet().stream()
            .filter(each -> ledger.countMissing(each.getKey()) == 0)
            .filter(each -> !context.mirrors.isMirror(IndexFile.idOf(each.getKey().parts().get(0))))
            .filter(each -> ledger.latest(Arrival.hash(each.getKey())).isEmpty())
            .map(each -> new MissingList.File(each.getKey(), FileVersion.UNKNOWN, each.getValue()))
            .toList();
    // Of several missing versions, it is not known which one a partial file belongs to.
    partial.keySet().removeIf(name -> ledger.countMissing(name) != 1);
    Iterable<byte[]> text = () -> text(header, unannounced, partial);
    context.status.setMissingFiles(
        new Missing(totals.named() + totals.unnamed(), ledger, context.mirrors, text),
        totals.inThisRun());
    try {
      if (list != null) {
        AtomicFile.write(list, text);
      }
    } catch (IOException e) {
      throw new IOException("cannot write the list " + list + ": " + Text.reason(e), e);
    }
    changesSeen = changes;
  }

  /** Returns whether the file is a list. */
  private boolean importList(Path file) throws IOException {
    try {
      context.ledger.importMissing(
          MissingList.read(file).files().stream()
              .map(each -> new ListedFile(each.name(), each.version()))
              .toList());
      return true;
    } catch (IllegalArgumentException e) {
      context
          .status
          .base()
          .warn(Problem.OUTPUT, "ignoring the earlier missing list: " + Text.reason(e));
      return false;
    }
  }

  private Map<FileName, MissingList.Need> partialFiles() {
    Map<FileName, MissingList.Need> needs = new HashMap<>(context.keep.needs());
    context.incoming.stream()
        .filter(IncomingFile::isStalled)
        .forEach(file -> needs.put(file.map.name, file.map.need()));
    return needs;
  }

  /** Any thread may read the result. */
  private Iterator<byte[]> text(
      String header, List<MissingList.File> unannounced, Map<FileName, MissingList.Need> partial) {
    Iterator<List<ListedFile>> groups = context.ledger.missing().iterator();
    return new Iterator<>() {
      private boolean isFirst = true;

      @Override
      public boolean hasNext() {
        return isFirst || groups.hasNext();
      }

      @Override
      public byte[] next() {
        List<MissingList.File> part = new ArrayList<>(isFirst ? unannounced : List.of());
        while (groups.hasNext() && part.size() < NAMES_PER_PART) {
          for (ListedFile file : groups.next()) {
            MissingList.Need need = partial.getOrDefault(file.name(), MissingList.Need.ALL);
            part.add(new MissingList.File(file.name(), file.version(), need));
          }
        }
        part.sort(
            Comparator.comparing(MissingList.File::name)
                .thenComparingLong(file -> file.version().stamp())
                .thenComparingInt(file -> file.version().digest()));
        String start = isFirst ? header : "";
        isFirst = false;
        return (start + MissingList.lines(part)).getBytes(UTF_8);
      }
    };
  }
}
