package io.anyorder.sender.internal.mirror;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.protocol.InvalidSettingException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.function.BiFunction;

/**
 * One tree that is mirrored to one receiver.
 *
 * @param name what the copy is called
 * @param records the folder of this mirror's record
 * @param clock gives each run its time
 */
public record MirrorSettings(Path tree, FileName name, Path records, InstantSource clock) {
  /**
   * The copy is called what the path is. A link that is given is followed.
   *
   * @param mustExist false if a later run may find the folder
   */
  public static MirrorSettings of(
      Path given, boolean mustExist, BiFunction<FileName, Path, Path> records) throws IOException {
    Path path = given.toAbsolutePath().normalize();
    if (path.getFileName() == null) {
      throw InvalidSettingException.of(
          "path", "the root folder has no name; mirror the folders in it instead");
    } else if (!path.getFileSystem().supportedFileAttributeViews().contains("unix")) {
      throw new IOException("a mirror needs a Unix file system");
    } else if (mustExist && !Files.isDirectory(path.toRealPath())) {
      throw new NotDirectoryException(given.toString());
    }
    FileName name = FileName.lastPartOf(path);
    return new MirrorSettings(
        path.resolve("."), name, records.apply(name, path), InstantSource.system());
  }
}
