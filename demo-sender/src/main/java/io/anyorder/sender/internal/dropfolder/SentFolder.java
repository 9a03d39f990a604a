package io.anyorder.sender.internal.dropfolder;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Modes;
import io.anyorder.common.internal.files.Placement;
import io.anyorder.common.internal.status.Status;
import io.anyorder.sender.internal.files.Node;
import io.anyorder.sender.internal.files.Tree;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The folder {@code .sent}: files move into it, come back if they change, and expire. A subfolder
 * has a twin there once it or any of its files has been sent.
 */
final class SentFolder {
  static final FileName NAME = FileName.of(".sent");

  /** A writer that the sender could not see may go on with a file for this long. */
  static final Duration WATCH_TIME = Duration.ofMinutes(10);

  /** Each kind of tidying takes at most one part in this many of the time. */
  private static final int TIME_SHARE = 1000;

  private static final int MAX_WATCHED = 20_000;
  private static final long CHECK_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long MAX_EXPIRY_INTERVAL = TimeUnit.HOURS.toNanos(1);

  /** The node is the file as it was sent, and the path is that in {@code .sent}. */
  private record Moved(ListedFile file, Node node, Path path, long at) {}

  private final Path root;
  private final @Nullable Duration keep;
  private final LongSupplier clock;
  private final Status status;
  private final ArrayDeque<Moved> watched = new ArrayDeque<>();
  private final Set<Path> changedFolders = new HashSet<>();
  private long checkAt;
  private long expireAt;

  SentFolder(WatchSettings settings, LongSupplier clock, Status status) {
    root = settings.folder();
    keep = settings.keepSent();
    this.clock = clock;
    this.status = status;
    checkAt = clock.getAsLong();
    expireAt = checkAt;
  }

  static boolean hasTwin(Path root, FileName folder) {
    return Files.isDirectory(resolve(NAME.in(root), folder), LinkOption.NOFOLLOW_LINKS);
  }

  /**
   * Moves a file in, or gives a folder its twin. A file that has changed or gone since it was sent
   * is left alone.
   *
   * @param mayCopy whether a file on another file system may be copied and deleted
   * @throws AtomicMoveNotSupportedException if it may not
   */
  void moveIn(Node node, ListedFile file, boolean mayCopy) throws IOException {
    FileName name = NAME.child(node.name());
    try {
      if (node.isFolder()) {
        folder(name.parts(), node);
      } else if (node.isSame(node.reread())) {
        Path path = move(node, name, mayCopy);
        watched.add(new Moved(file, node, path, clock.getAsLong()));
      }
    } catch (NoSuchFileException removedMeanwhile) {
      // There is nothing left to move.
    }
  }

  /** Makes the moves survive a power cut. */
  void sync() {
    changedFolders.forEach(Folders::trySync);
    changedFolders.clear();
  }

  /** Deletes the files that are too old, and brings back those that have changed. */
  void tidy(Consumer<ListedFile> onReturn) {
    long now = clock.getAsLong();
    // A flood of files must not outgrow the limit while the next check is put off.
    if (now - checkAt >= 0 || watched.size() > 2 * MAX_WATCHED) {
      watched.removeIf(moved -> returnIfChanged(moved, onReturn));
      while (!watched.isEmpty()
          && (watched.size() > MAX_WATCHED || now - watched.element().at > WATCH_TIME.toNanos())) {
        watched.remove();
      }
      checkAt = now + Math.max(CHECK_NANOS, TIME_SHARE * (clock.getAsLong() - now));
    }
    if (keep != null && now - expireAt >= 0) {
      Tree.walk(NAME.in(root), NAME, null, new Expiry(Instant.now().minus(keep)));
      long interval = Math.max(CHECK_NANOS, Math.min(MAX_EXPIRY_INTERVAL, keep.toNanos() / 10));
      expireAt = now + Math.max(interval, TIME_SHARE * (clock.getAsLong() - now));
    }
  }

  /** Returns whether the file is no longer there to watch. */
  private boolean returnIfChanged(Moved moved, Consumer<ListedFile> onReturn) {
    FileName name = moved.file.name();
    try {
      Node now = moved.node.rereadAt(moved.path);
      if (now.isSame(moved.node)) {
        return false;
      } else if (now.isSameFile(moved.node)) {
        if (move(now, name, false).equals(resolve(root, name))) {
          onReturn.accept(moved.file);
        }
        status.warn(
            Problem.SENT_TOO_EARLY, name + " changed after it was sent, so it is sent again");
      }
    } catch (NoSuchFileException gone) {
      // It has been taken away or moved back.
    } catch (IOException e) {
      status.warn(Problem.INPUT, "cannot take " + name + " back from .sent: " + Text.reason(e));
    }
    return true;
  }

  private Path move(Node file, FileName to, boolean mayCopy) throws IOException {
    Path from = requireNonNull(file.path().getParent());
    if (!Files.isWritable(from)) {
      throw new AccessDeniedException(file.path().toString());
    }
    Path folder = folder(to.folders(), file.parent());
    changedFolders.addAll(List.of(from, folder));
    try {
      return Placement.move(file.path(), folder, to.lastPart(), false);
    } catch (AtomicMoveNotSupportedException otherFileSystem) {
      if (!mayCopy) {
        throw otherFileSystem;
      }
      Path copy =
          Placement.copy(file.path(), folder, to.lastPart(), false, each -> finish(each, file));
      Folders.trySync(folder);
      Files.delete(file.path());
      return copy;
    }
  }

  private static void finish(Path copy, Node original) throws IOException {
    try (FileChannel channel = FileChannel.open(copy, StandardOpenOption.WRITE)) {
      Modes.set(copy, original.handling().mode());
      Files.setLastModifiedTime(copy, FileTime.from(original.modified(), TimeUnit.NANOSECONDS));
      channel.force(true);
    }
    if (!original.isSame(original.reread())) {
      throw new IOException("it changed while it was being copied");
    }
  }

  /** Each twin is as closed to others as its original. */
  private Path folder(List<FileName> parts, @Nullable Node original) throws IOException {
    var placement = new Placement(root, made -> changedFolders.add(made.getParent()));
    Deque<Node> originals = new ArrayDeque<>();
    for (Node above = original; above != null; above = above.parent()) {
      originals.push(above);
    }
    int depth = parts.size() - originals.size();
    boolean isTwin = depth > 0;
    Path folder = placement.folder(parts.subList(0, depth), 0777);
    for (Node each : originals) {
      int mode = each.handling().mode() | 0700;
      folder = placement.folder(parts.subList(0, ++depth), mode);
      int present = Modes.existAt(folder) ? Modes.of(Files.getPosixFilePermissions(folder)) : 0;
      if (isTwin && (present & ~mode & 0055) != 0) {
        Modes.set(folder, present & mode);
      }
    }
    return folder;
  }

  private static Path resolve(Path folder, FileName name) {
    Path path = folder;
    for (FileName part : name.parts()) {
      path = part.in(path);
    }
    return path;
  }

  private final class Expiry implements Tree.Visitor {
    private final Instant before;

    Expiry(Instant before) {
      this.before = before;
    }

    /** A move keeps a file's modification time, but sets the time of its last change of status. */
    @Override
    public void visit(Node node) throws IOException {
      Path original = root.resolve(NAME.in(root).relativize(node.path()));
      boolean isTwin = node.isFolder() && Files.isDirectory(original);
      if (node.parent() != null
          && !isTwin
          && Writers.changedAt(node).toInstant().isBefore(before)) {
        Files.delete(node.path());
      }
    }

    @Override
    public void failed(FileName name, IOException cause) {
      if (!(cause instanceof NoSuchFileException || cause instanceof DirectoryNotEmptyException)) {
        status.warn(Problem.INPUT, "cannot delete " + name + ": " + Text.reason(cause));
      }
    }
  }
}
