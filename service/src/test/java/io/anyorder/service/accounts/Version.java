package io.anyorder.service.accounts;

import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.MissingList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One file that a user made, and what is known to have become of it. Its bytes are its own. */
final class Version {
  final int id;
  final String name;
  final byte[] bytes;
  final long modified;
  final FileVersion identity;

  /** The step at which it was made. */
  final long madeAt;

  /** Where it can be sent again from; null once the user has overwritten it. */
  @Nullable Path source;

  /** Whether the receiver can have learnt of it. A drop folder's journal sees to that. */
  boolean isAnnounced;

  int deliveries;

  Version(int id, String name, int size, long modified, long madeAt) {
    this.id = id;
    this.name = name;
    this.modified = modified;
    this.madeAt = madeAt;
    bytes = ByteBuffer.allocate(size).putInt(id).putInt(size - Integer.BYTES, id).array();
    identity = FileVersion.of(size, modified).withDigest(FileFormat.sha256().digest(bytes));
  }

  static int idOf(byte[] bytes) {
    return ByteBuffer.wrap(bytes).getInt();
  }

  void writeTo(Path folder) throws IOException {
    Path file = folder.resolve(name);
    Files.createDirectories(file.getParent());
    Path draft = Files.write(folder.resolve("/draft"), bytes);
    Files.setLastModifiedTime(draft, FileTime.from(modified, TimeUnit.NANOSECONDS));
    Files.move(draft, file, StandardCopyOption.REPLACE_EXISTING);
    source = folder;
  }

  boolean isListedAs(MissingList.File file) {
    return file.name().text().equals(name) && file.version().isMetBy(identity);
  }

  @Override
  public String toString() {
    return name + "#" + id;
  }
}
