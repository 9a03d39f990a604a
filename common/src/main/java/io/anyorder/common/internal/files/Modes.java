package io.anyorder.common.internal.files;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.EnumSet;
import java.util.Set;

/** Reads and sets permissions as the nine bits that chmod takes. */
public final class Modes {
  private Modes() {}

  public static int of(Set<PosixFilePermission> permissions) {
    return permissions.stream().mapToInt(Modes::bitOf).sum();
  }

  /** Does nothing where files have no mode. */
  public static void set(Path path, int mode) throws IOException {
    if (existAt(path)) {
      Files.setPosixFilePermissions(path, toPermissions(mode));
    }
  }

  private static Set<PosixFilePermission> toPermissions(int mode) {
    Set<PosixFilePermission> permissions = EnumSet.allOf(PosixFilePermission.class);
    permissions.removeIf(permission -> (mode & bitOf(permission)) == 0);
    return permissions;
  }

  /** The arguments that give a new file this mode, less the umask, where files have one. */
  public static FileAttribute<?>[] atCreation(Path path, int mode) {
    return existAt(path)
        ? new FileAttribute<?>[] {PosixFilePermissions.asFileAttribute(toPermissions(mode))}
        : new FileAttribute<?>[0];
  }

  /** Whether files have these bits there. */
  public static boolean existAt(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("posix");
  }

  @SuppressWarnings("EnumOrdinal") // The constants are in the order of the bits.
  private static int bitOf(PosixFilePermission permission) {
    return 0400 >> permission.ordinal();
  }
}
