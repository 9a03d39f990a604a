package io.anyorder.sender.internal.files;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.sender.internal.journal.Journal;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.jspecify.annotations.Nullable;

/**
 * A file or folder that is to be sent.
 *
 * @param modified the modification time, in nanoseconds since 1970
 * @param expectedAttributes the attributes that the file must still have when read; null for any
 */
record Item(
    Path path,
    FileName name,
    boolean isFolder,
    long size,
    long modified,
    @Nullable BasicFileAttributes expectedAttributes) {
  static Item of(Path path, FileName name, BasicFileAttributes attributes, boolean mustNotChange)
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
        mustNotChange ? attributes : null);
  }

  /** Only a drop folder's files, which must not change, are listed with their version. */
  Entry toListingEntry() {
    return isFolder
        ? new Entry(Entry.Kind.FOLDER, name, false, modified, 0, new byte[0])
        : Entry.listed(name, expectedAttributes == null ? 0 : Entry.version(size, modified));
  }

  Journal.Item toJournalItem() {
    return new Journal.Item(name, Entry.version(size, modified));
  }
}
