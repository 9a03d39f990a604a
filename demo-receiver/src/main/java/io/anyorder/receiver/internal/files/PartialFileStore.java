package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.files.Modes;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.receiver.internal.output.FolderOptions;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.state.BookmarkFile;
import io.anyorder.receiver.internal.state.PartMap;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The partial files that no flow is working on, one for each name. A file is taken and given back
 * by renaming, so receivers can share a folder. Nothing here is worth an error: what cannot be kept
 * is sent again.
 */
final class PartialFileStore {
  /** The ledgers are in this store's folder, under names that begin with this. */
  static final String LEDGER = "ledger";

  private static final int MAX_FILES = 10_000;

  /** A file system may round each range of bytes up by this much. */
  private static final int DISK_BLOCK = 4096;

  /** Where a hole takes no room. */
  private static final Pattern SPARSE =
      Pattern.compile("ext[234]|xfs|btrfs|zfs|tmpfs|overlay|f2fs|bcachefs|apfs|nfs4");

  private record Kept(long cost, Instant since, MissingList.Need need) {}

  private final Path folder;
  private final FolderOptions options;
  private final ReceiveStatus status;
  private final boolean isSparse;

  /** Oldest first. */
  private final Map<FileName, Kept> kept = new LinkedHashMap<>();

  private long bytes;
  private long changes;

  PartialFileStore(OutFolder root, FolderOptions options, ReceiveStatus status) {
    this.options = options;
    this.status = status;
    folder = root.path.resolve(FileName.KEEP_FOLDER);
    isSparse = SPARSE.matcher(Folders.fileSystemOf(root.path)).matches();
    if (Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)) {
      load();
    }
  }

  /** Rises whenever a file comes or goes. */
  long changes() {
    return changes;
  }

  /** The bytes that each partial file lacks. */
  Map<FileName, MissingList.Need> needs() {
    return kept.entrySet().stream()
        .collect(Collectors.toMap(Map.Entry::getKey, each -> each.getValue().need));
  }

  /**
   * Whether a file may reach this far with only that much in it. A claimed offset fills no disk.
   */
  boolean allowsHoles(long end, long filled) {
    return isSparse || end - filled <= options.keepBytes();
  }

  @Nullable PartMap find(FileName name) {
    PartMap map = Files.exists(folder) ? PartMap.read(path(name, ".map")) : null;
    return map != null
            && map.name.equals(name)
            && Files.isRegularFile(dataOf(name), LinkOption.NOFOLLOW_LINKS)
        ? map
        : null;
  }

  Path dataOf(FileName name) {
    return path(name, ".data");
  }

  /** Takes the data, in place of any other of that name. The caller removes what is left of it. */
  void put(PartMap map, Path data) {
    long cost = costOf(map);
    if (map.have.isEmpty()) {
      return;
    } else if (cost > options.keepBytes() || options.keepFor().isZero()) {
      status.base().increment(Metric.FILES_EVICTED);
      status
          .base()
          .warn(
              Problem.PARTIAL_FILE_TOO_LARGE,
              "not keeping the " + Figures.bytes(map.have.size()) + " that came of " + map.name);
      return;
    }
    try {
      writeBeside(path(map.name, ".map"), map.write());
      Files.move(data, dataOf(map.name), StandardCopyOption.ATOMIC_MOVE);
      note(map.name, new Kept(cost, Instant.now(), map.need()));
    } catch (IOException e) {
      status
          .base()
          .warn(Problem.OUTPUT, "cannot keep what came of " + map.name + ": " + Text.reason(e));
      delete(map.name);
    }
    trim();
  }

  /** Does nothing, and so costs nothing, for a name that it does not know. */
  void remove(FileName name) {
    if (kept.containsKey(name)) {
      delete(name);
    }
  }

  void delete(FileName name) {
    note(name, null);
    deleteQuietly(dataOf(name));
    deleteQuietly(path(name, ".map"));
    removeFolderIfEmpty();
  }

  /** Returns false if nothing is kept. */
  boolean evictOldest() {
    if (kept.isEmpty()) {
      return false;
    }
    FileName oldest = kept.keySet().iterator().next();
    delete(oldest);
    status
        .base()
        .warn(Problem.OUTPUT, "deleted the partial file " + oldest + ", for its age or for room");
    status.base().increment(Metric.FILES_EVICTED);
    return true;
  }

  void trim() {
    while (!kept.isEmpty()
        && (bytes > options.keepBytes()
            || kept.size() > MAX_FILES
            || isExpired(kept.values().iterator().next().since))) {
      evictOldest();
    }
  }

  /** A file of the store's own, unless it is missing or has expired. */
  @Nullable Path findNote(String name) {
    Path note = folder.resolve(name);
    return Files.isRegularFile(note, LinkOption.NOFOLLOW_LINKS) && !isExpired(timeOf(note))
        ? note
        : null;
  }

  void deleteNote(String name) {
    deleteQuietly(folder.resolve(name));
    removeFolderIfEmpty();
  }

  private void writeBeside(Path target, byte[] contents) throws IOException {
    if (!Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)) {
      Files.createDirectory(folder);
    }
    Path temporary =
        folder.resolve(Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".new");
    try {
      Files.move(
          Files.write(Files.createFile(temporary, Modes.atCreation(temporary, 0600)), contents),
          target,
          StandardCopyOption.ATOMIC_MOVE);
    } finally {
      deleteQuietly(temporary);
    }
  }

  /** A file that cannot be read may be a later release's, so it is deleted only for its age. */
  private void load() {
    List<Path> files;
    try (Stream<Path> listing = Files.list(folder)) {
      Map<Path, Instant> times =
          listing.collect(Collectors.toMap(file -> file, PartialFileStore::timeOf));
      files = times.keySet().stream().sorted(Comparator.comparing(times::get)).toList();
    } catch (IOException | UncheckedIOException unreadable) {
      return;
    }
    for (Path file : files) {
      PartMap map = file.toString().endsWith(".map") ? PartMap.read(file) : null;
      if (map != null && file.equals(path(map.name, ".map")) && Files.exists(dataOf(map.name))) {
        note(map.name, new Kept(costOf(map), timeOf(file), map.need()));
      }
    }
    Set<Path> known =
        kept.keySet().stream()
            .flatMap(name -> Stream.of(dataOf(name), path(name, ".map")))
            .collect(Collectors.toSet());
    files.stream()
        .filter(
            file ->
                !known.contains(file)
                    && !file.endsWith(Mirrors.FOLDER)
                    && !file.getFileName().toString().startsWith(LEDGER)
                    && !file.getFileName().toString().startsWith(BookmarkFile.PREFIX)
                    && isExpired(timeOf(file)))
        .forEach(PartialFileStore::deleteQuietly);
    trim();
    removeFolderIfEmpty();
  }

  private void note(FileName name, @Nullable Kept now) {
    Kept before = kept.remove(name);
    long change = (now == null ? 0 : now.cost) - (before == null ? 0 : before.cost);
    if (now != null) {
      kept.put(name, now);
    }
    bytes += change;
    changes++;
    status.base().add(Metric.KEPT_BYTES, change);
  }

  private long costOf(PartMap map) {
    return (isSparse ? map.have.size() : map.have.bound())
        + (long) DISK_BLOCK * (map.have.runCount() + 1);
  }

  private boolean isExpired(Instant since) {
    return Duration.between(since, Instant.now()).compareTo(options.keepFor()) >= 0;
  }

  private Path path(FileName name, String suffix) {
    return folder.resolve(
        HexFormat.of().formatHex(FileFormat.sha256().digest(name.bytes()), 0, 16) + suffix);
  }

  private void removeFolderIfEmpty() {
    if (kept.isEmpty() && Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)) {
      deleteQuietly(folder);
    }
  }

  private static Instant timeOf(Path file) {
    try {
      return Files.getLastModifiedTime(file).toInstant();
    } catch (IOException gone) {
      return Instant.EPOCH;
    }
  }

  private static void deleteQuietly(Path path) {
    try {
      Files.deleteIfExists(path);
    } catch (IOException inUseOrStuck) {
      // The next receiver tries again.
    }
  }
}
