package io.anyorder.sender.internal.dropfolder;

import io.anyorder.common.internal.files.Folders;
import io.anyorder.sender.internal.files.Node;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermission;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Tells whether a file of a drop folder may still be being written. */
final class Writers {
  private static final Duration SETTLE = Duration.ofSeconds(2);

  /** Longer than the pauses of a database's dump, or of an upload that reconnects. */
  private static final Duration SETTLE_IF_UNSEEN = Duration.ofSeconds(30);

  private static final Pattern SHARED =
      Pattern.compile("nfs.*|cifs|smb.*|9p|fuse.*|virtiofs|vboxsf|ceph|lustre|gpfs|gfs2|ocfs2|afs");

  private final Path proc;
  private final @Nullable Duration settle;

  /** The user whose processes are visible, or null if none are. */
  private final @Nullable Object user;

  private final Map<Object, Boolean> isSharedByDevice = new HashMap<>();

  Writers(WatchSettings settings) throws IOException {
    proc = settings.folder().resolve("/proc");
    settle = settings.settle();
    Path self = proc.resolve("self/fd");
    user = Files.isDirectory(self) ? Files.getAttribute(self, "unix:uid") : null;
  }

  /** When a file's status last changed, as by a rename. Where that is not kept, its time. */
  static FileTime changedAt(Node node) throws IOException {
    return node.path().getFileSystem().supportedFileAttributeViews().contains("unix")
        ? (FileTime) Files.getAttribute(node.path(), "unix:ctime", LinkOption.NOFOLLOW_LINKS)
        : FileTime.from(node.modified(), TimeUnit.NANOSECONDS);
  }

  /** Whether it was renamed, or given its time, after it was last written to. */
  static boolean wasPutInPlace(Node node) throws IOException {
    // An interrupted rsync dates what it has to 1970.
    return node.modified() != 0 && changedAt(node).to(TimeUnit.NANOSECONDS) > node.modified();
  }

  /** How long a file must stay unchanged. */
  Duration settleTime(Node node) throws IOException {
    if (settle != null) {
      return settle;
    }
    return !node.isRegularFile() || wasPutInPlace(node) || (node.modified() != 0 && wouldSee(node))
        ? SETTLE
        : SETTLE_IF_UNSEEN;
  }

  /** Whether {@link #beingWritten} would find the file's writer. */
  boolean wouldSee(Node node) throws IOException {
    if (user == null) {
      return false;
    }
    Map<String, Object> file =
        Files.readAttributes(node.path(), "unix:uid,dev", LinkOption.NOFOLLOW_LINKS);
    Boolean isShared = isSharedByDevice.get(file.get("dev"));
    if (isShared == null) {
      isShared = SHARED.matcher(Folders.fileSystemOf(node.path())).matches();
      isSharedByDevice.put(file.get("dev"), isShared);
    }
    return !isShared && user.equals(file.get("uid"));
  }

  /** The files that a visible process has open for writing. Takes real paths only. */
  Set<Path> beingWritten(Set<Path> candidates) {
    Set<Path> found = new HashSet<>();
    for (Path process : list(proc, "[0-9]*")) {
      for (Path descriptor : list(process.resolve("fd"), "*")) {
        Path file = writtenFile(descriptor, candidates);
        if (file != null) {
          found.add(file);
        }
      }
    }
    return found;
  }

  /** In /proc, the permissions of a descriptor's link show the mode it was opened in. */
  private static @Nullable Path writtenFile(Path descriptor, Set<Path> candidates) {
    try {
      Path file = Files.readSymbolicLink(descriptor);
      boolean written =
          candidates.contains(file)
              && Files.getPosixFilePermissions(descriptor, LinkOption.NOFOLLOW_LINKS)
                  .contains(PosixFilePermission.OWNER_WRITE);
      return written ? file : null;
    } catch (IOException closedMeanwhile) {
      return null;
    }
  }

  private static List<Path> list(Path folder, String glob) {
    List<Path> paths = new ArrayList<>();
    try (DirectoryStream<Path> listing = Files.newDirectoryStream(folder, glob)) {
      listing.forEach(paths::add);
      return paths;
    } catch (IOException | DirectoryIteratorException exitedOrForbidden) {
      return paths;
    }
  }
}
