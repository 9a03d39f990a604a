package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.common.internal.files.Placement;
import io.anyorder.receiver.internal.ledger.Arrival;
import io.anyorder.receiver.internal.ledger.Ledger;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Chooses the name that a verified entry gets in the folder, and moves it there. */
final class Placer {
  /** Bounds the memory for folders whose entries never come. They stay private. */
  private static final int MAX_PRIVATE_FOLDERS = 100_000;

  /**
   * Where a job ended up.
   *
   * @param newFile null for a folder, and for a file that was there already
   * @param number what was appended to its name, or 0
   */
  record Placed(Committer.Job job, @Nullable Path newFile, long number, boolean isRenamed) {}

  private final OutFolder root;
  private final FileAttributes attributes;
  private final Ledger ledger;
  private final Mirrors mirrors;
  private final Set<Path> changedFolders = new HashSet<>();

  /** The folders that were made private for their contents, and whose own modes have not come. */
  private final Set<Path> privateFolders = new LinkedHashSet<>();

  private Placement placement;
  private boolean makesPrivateFolders;

  Placer(OutFolder root, FileAttributes attributes, Ledger ledger, Mirrors mirrors) {
    this.mirrors = mirrors;
    this.root = root;
    this.attributes = attributes;
    this.ledger = ledger;
    placement = new Placement(root.path, this::noteNewFolder);
  }

  Placed place(Committer.Job job) throws IOException {
    Entry entry = job.entry();
    Staging.Part part = job.part();
    Handling handling = entry.handling();
    if (entry.isOfMirror()) {
      // Without a part, the copy has that content already.
      if (part != null) {
        part.forgetMap();
        changedFolders.add(mirrors.accept(entry, part.path));
      }
      return new Placed(job, null, 0, false);
    } else if (part == null && entry.kind() != Entry.Kind.FOLDER) {
      return keep(job);
    } else if (part == null) {
      root.restore();
      folder(entry.name().folders(), handling.isInPrivateFolder());
      Path folder = folder(entry.name().parts(), true);
      attributes.applyToFolder(folder, entry, privateFolders.remove(folder));
      return new Placed(job, null, 0, false);
    }
    Path folder = folder(entry.name().folders(), handling.isInPrivateFolder());
    FileName name = entry.name().lastPart();
    Path same =
        job.skipSame() ? Placement.findIdentical(folder, name, part.path, job.overwrite()) : null;
    if (same != null && attributes.tryToUpdate(same, entry)) {
      return new Placed(job, null, Placement.numberOf(same, name), false);
    }
    FileName stub = job.overwrite() ? null : stubOf(job, folder, part.path);
    boolean replaces = stub != null || (job.overwrite() && !isOutdated(entry, name.in(folder)));
    part.forgetMap();
    Path path = move(part.path, entry, folder, stub != null ? stub : name, replaces);
    long number = Placement.numberOf(path, name);
    return new Placed(job, path, number, placement.wasRenamed() || number != 0);
  }

  /** A file that was already there only gets the sender's mode. */
  private Placed keep(Committer.Job job) throws IOException {
    Entry entry = job.entry();
    Path present =
        Placement.findVersion(root.path, entry.name(), FileVersion.of(entry).stamp(), false);
    if (present == null || !attributes.tryToUpdate(present, entry)) {
      throw new IOException("the copy that was here has gone, or cannot be changed");
    }
    return new Placed(job, null, Placement.numberOf(present, entry.name().lastPart()), false);
  }

  /** The folders that need a sync. Anyone may change the folders before the next call. */
  List<Path> pollChangedFolders() {
    List<Path> folders = List.copyOf(changedFolders);
    changedFolders.clear();
    placement = new Placement(root.path, this::noteNewFolder);
    return folders;
  }

  private Path folder(List<FileName> parts, boolean isPrivate) throws IOException {
    makesPrivateFolders = isPrivate;
    Path folder =
        placement.folder(
            parts, isPrivate ? FileAttributes.PRIVATE_FOLDER : FileAttributes.OPEN_FOLDER);
    changedFolders.add(folder);
    return folder;
  }

  private void noteNewFolder(Path folder) {
    changedFolders.add(folder.getParent());
    if (makesPrivateFolders
        && privateFolders.add(folder)
        && privateFolders.size() > MAX_PRIVATE_FOLDERS) {
      privateFolders.remove(privateFolders.iterator().next());
    }
  }

  /**
   * The last file of this name, if a drop folder's new file only extends it. The sender then took
   * that one before its writer had finished.
   */
  private @Nullable FileName stubOf(Committer.Job job, Path folder, Path file) throws IOException {
    Arrival arrival = job.arrival();
    Arrival last = arrival == null ? null : ledger.latest(arrival.name()).orElse(null);
    if (arrival == null
        || last == null
        || last.size() >= arrival.size()
        || !ledger.isFromDropFolder(arrival.flow())) {
      return null;
    }
    FileName name = Placement.numbered(job.entry().name().lastPart(), last.suffix());
    Path stub = name.in(folder);
    try {
      return Files.isRegularFile(stub, LinkOption.NOFOLLOW_LINKS)
              && !isOutdated(job.entry(), stub)
              && Files.size(stub) == last.size()
              && Files.mismatch(stub, file) == last.size()
          ? name
          : null;
    } catch (NoSuchFileException | AccessDeniedException takenOver) {
      return null;
    }
  }

  /** Whether an old file that was asked for again would replace a newer one. */
  private static boolean isOutdated(Entry entry, Path present) throws IOException {
    try {
      return entry.handling().sending() == Handling.Sending.RESEND
          && Files.getLastModifiedTime(present).to(TimeUnit.NANOSECONDS) > entry.modified();
    } catch (NoSuchFileException free) {
      return false;
    }
  }

  private Path move(Path file, Entry entry, Path folder, FileName name, boolean replaces)
      throws IOException {
    try {
      return Placement.move(file, folder, name, replaces);
    } catch (AtomicMoveNotSupportedException otherFileSystem) {
      return Placement.copy(
          file, folder, name, replaces, copy -> attributes.applyAndSync(copy, entry));
    }
  }
}
