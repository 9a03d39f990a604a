package io.anyorder.sender.internal.files;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the files that a process has open for writing. Finds none on systems other than Linux. */
final class OpenFiles {
  private static final Path PROC = Path.of("/proc");

  private OpenFiles() {}

  /** Sees only this user's processes, or as root this container's. Takes real paths only. */
  static Set<Path> beingWritten(Set<Path> candidates) {
    Set<Path> found = new HashSet<>();
    for (Path process : list(PROC, "[0-9]*")) {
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
