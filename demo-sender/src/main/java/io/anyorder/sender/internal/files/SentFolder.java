package io.anyorder.sender.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Placement;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The folder {@code .sent}: files move into it, come back if they change, and expire. */
final class SentFolder {
  static final FileName NAME = FileName.of(".sent");

  /** A writer that the sender could not see may go on with a file for this long. */
  private static final long WATCH_NANOS = TimeUnit.MINUTES.toNanos(10);

  private static final int MAX_WATCHED = 20_000;
  private static final long CHECK_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long MAX_EXPIRY_INTERVAL = TimeUnit.HOURS.toNanos(1);

  private record Moved(Item item, Path path, long at) {}

  private final Path root;
  private final @Nullable Duration keep;
  private final Throttle warnings;
  private final ArrayDeque<Moved> watched = new ArrayDeque<>();
  private long checkAt = System.nanoTime();
  private long expireAt = checkAt;

  SentFolder(Path root, @Nullable Duration keep, Notices notices) {
    this.root = root;
    this.keep = keep;
    warnings = new Throttle(notices::warn, 20);
  }

  /** A file that has changed or gone since it was sent is left alone. */
  void moveIn(Item item) throws IOException {
    try {
      if (FileSender.isUnchanged(item.path(), requireNonNull(item.expectedAttributes()))) {
        watched.add(new Moved(item, move(item.path(), NAME.child(item.name())), System.nanoTime()));
      }
    } catch (NoSuchFileException removedMeanwhile) {
      // There is nothing left to move.
    }
  }

  /** Brings back the files that have changed, and deletes those that are too old. */
  void tidy() throws InterruptedException {
    long now = System.nanoTime();
    // A flood of files must not outgrow the limit while the next check is put off.
    if (now - checkAt >= 0 || watched.size() > 2 * MAX_WATCHED) {
      watched.removeIf(this::returnIfChanged);
      while (!watched.isEmpty()
          && (watched.size() > MAX_WATCHED || now - watched.element().at > WATCH_NANOS)) {
        watched.remove();
      }
      checkAt = now + Math.max(CHECK_NANOS, 50 * (System.nanoTime() - now));
    }
    if (keep != null && now - expireAt >= 0) {
      expire(Instant.now().minus(keep));
      expireAt = now + Math.max(CHECK_NANOS, Math.min(MAX_EXPIRY_INTERVAL, keep.toNanos() / 10));
    }
  }

  /** Returns whether the file is no longer there to watch. */
  private boolean returnIfChanged(Moved moved) {
    try {
      BasicFileAttributes before = requireNonNull(moved.item.expectedAttributes());
      BasicFileAttributes now =
          Files.readAttributes(moved.path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
      if (FileSender.isSame(before, now)) {
        return false;
      } else if (Objects.equals(before.fileKey(), now.fileKey())) {
        move(moved.path, moved.item.name());
        warnings.warn(
            () ->
                moved.item.name()
                    + " changed after it was sent, so it is sent again; raise --settle, or write it under a temporary name");
      }
    } catch (NoSuchFileException gone) {
      // It has been taken away or moved back.
    } catch (IOException e) {
      warnings.warn(
          () -> "cannot take " + moved.item.name() + " back from .sent: " + Text.reason(e));
    }
    return true;
  }

  private Path move(Path file, FileName to) throws IOException {
    if (!Files.isWritable(requireNonNull(file.getParent()))) {
      throw new AccessDeniedException(file.toString());
    }
    List<FileName> parts = to.parts();
    Path folder = new Placement(root, changed -> {}).folder(parts.subList(0, parts.size() - 1));
    return Placement.move(file, folder, parts.get(parts.size() - 1), false);
  }

  private void expire(Instant before) throws InterruptedException {
    Path top = NAME.in(root);
    Tree.walk(
        top,
        NAME,
        new Tree.Visitor() {
          @Override
          public void visit(Path path, FileName name, BasicFileAttributes attributes)
              throws IOException {
            if (!path.equals(top) && movedAt(path, attributes).isBefore(before)) {
              Files.delete(path);
            }
          }

          @Override
          public void failed(FileName name, IOException cause) {
            if (!(cause instanceof NoSuchFileException
                || cause instanceof DirectoryNotEmptyException)) {
              warnings.warn(() -> "cannot delete " + name + ": " + Text.reason(cause));
            }
          }

          @Override
          public boolean isDone() {
            return false;
          }
        },
        LinkOption.NOFOLLOW_LINKS);
  }

  /** A move keeps a file's modification time, but sets the time of its last change of status. */
  private static Instant movedAt(Path path, BasicFileAttributes attributes) throws IOException {
    boolean isUnix = path.getFileSystem().supportedFileAttributeViews().contains("unix");
    return (isUnix
            ? (FileTime) Files.getAttribute(path, "unix:ctime", LinkOption.NOFOLLOW_LINKS)
            : attributes.lastModifiedTime())
        .toInstant();
  }
}
