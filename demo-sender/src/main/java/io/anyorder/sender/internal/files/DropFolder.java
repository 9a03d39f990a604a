package io.anyorder.sender.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.sender.internal.journal.Journal;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Finds the files in a drop folder that are ready to be sent. The folder is polled, because that
 * also works on network file systems and container mounts.
 */
final class DropFolder {
  /** The names that browsers, SFTP clients and other uploaders write under. */
  private static final Pattern TEMPORARY =
      Pattern.compile(
          "(?is)(\\.|~\\$).*|.*\\.(part|partial|filepart|tmp|temp|crdownload|download|opdownload|upload|uploading|!qb|!ut|_copying_)");

  private record Seen(Item item, long readyAt) {}

  private final Path folder;
  private final WatchSettings settings;
  private final BiConsumer<FileName, IOException> onFailure;
  private Map<FileName, Seen> seen = new LinkedHashMap<>();

  DropFolder(Path folder, WatchSettings settings, BiConsumer<FileName, IOException> onFailure) {
    this.folder = folder;
    this.settings = settings;
    this.onFailure = onFailure;
  }

  /** Returns false if the scan was cut short. A file that {@code isKnown} need not settle. */
  boolean scan(BooleanSupplier isStopping, Predicate<Item> isKnown) throws InterruptedException {
    Map<FileName, Seen> found = new LinkedHashMap<>();
    boolean[] isComplete = {true};
    var visitor =
        new Tree.Visitor() {
          @Override
          public boolean accepts(Path path, FileName part) {
            return !TEMPORARY.matcher(part.text()).matches()
                && settings.ignored().stream()
                    .noneMatch(
                        glob ->
                            glob.matches(path.getFileName())
                                || glob.matches(folder.relativize(path)));
          }

          @Override
          public void visit(Path path, FileName name, BasicFileAttributes attributes)
              throws IOException {
            Seen before = seen.get(name);
            if (before != null
                && FileSender.isSame(
                    requireNonNull(before.item.expectedAttributes()), attributes)) {
              found.put(name, before);
            } else if (attributes.isRegularFile()) {
              Item item = Item.of(path, name, attributes, true);
              found.put(
                  name,
                  new Seen(
                      item,
                      System.nanoTime() + (isKnown.test(item) ? 0 : settings.settle().toNanos())));
            } else if (!attributes.isDirectory()) {
              throw new IOException("not a regular file");
            }
          }

          @Override
          public void failed(FileName name, IOException cause) {
            isComplete[0] &=
                cause instanceof NoSuchFileException || !(cause instanceof FileSystemException);
            onFailure.accept(name, cause);
          }

          @Override
          public boolean isDone() {
            return isStopping.getAsBoolean();
          }
        };
    try {
      Tree.walkContents(folder, UnaryOperator.identity(), visitor);
    } catch (IOException e) {
      onFailure.accept(FileName.of("."), new IOException(Text.reason(e), e));
      return false;
    }
    seen = found;
    return isComplete[0] && !isStopping.getAsBoolean();
  }

  boolean contains(Journal.Item file) {
    Seen found = seen.get(file.name());
    return found != null && found.item.toJournalItem().equals(file);
  }

  /** The files that have settled, and that no visible process has open for writing. */
  List<Item> ready(Predicate<Item> isWanted) {
    long now = System.nanoTime();
    List<Item> settled =
        seen.values().stream()
            .filter(file -> now - file.readyAt >= 0)
            .map(Seen::item)
            .filter(isWanted)
            .toList();
    Set<Path> open =
        settled.isEmpty()
            ? Set.of()
            : OpenFiles.beingWritten(settled.stream().map(Item::path).collect(Collectors.toSet()));
    return settled.stream().filter(item -> !open.contains(item.path())).toList();
  }

  /** The file is not ready again before this time has passed, unless it changes. */
  void putOff(Item item, Duration time) {
    seen.put(item.name(), new Seen(item, System.nanoTime() + time.toNanos()));
  }

  /** A file that appears under this name must settle afresh. */
  void forget(Item item) {
    seen.remove(item.name());
  }
}
