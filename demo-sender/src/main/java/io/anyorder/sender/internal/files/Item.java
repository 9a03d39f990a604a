package io.anyorder.sender.internal.files;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.jspecify.annotations.Nullable;

/**
 * A file or folder that is to be sent.
 *
 * @param modified nanoseconds since 1970, when it was found
 * @param sighting how it must still be when it is read; null if any state will do
 */
record Item(
    Path path,
    FileName name,
    boolean isFolder,
    long size,
    long modified,
    @Nullable BasicFileAttributes sighting) {
  static Item of(Path path, FileName name, BasicFileAttributes attributes, boolean mustStay)
      throws IOException {
    if (!name.isSafe()) {
      throw new IOException("its name is too long");
    } else if (attributes.isRegularFile() && !Files.isReadable(path)) {
      throw new AccessDeniedException(path.toString());
    }
    boolean isFolder = attributes.isDirectory();
    return new Item(
        path,
        name,
        isFolder,
        isFolder ? 0 : attributes.size(),
        FileSender.nanos(attributes),
        mustStay ? attributes : null);
  }

  /** As a listing has it. */
  Entry listed() {
    return new Entry(
        isFolder ? Entry.Kind.FOLDER : Entry.Kind.INLINE,
        name,
        false,
        isFolder ? modified : 0,
        0,
        new byte[0]);
  }
}
