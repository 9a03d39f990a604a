package io.anyorder.protocol;

import io.anyorder.multiset.internal.text.TextLines;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.AclEntry;
import java.nio.file.attribute.AclEntryPermission;
import java.nio.file.attribute.AclEntryType;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.List;

/**
 * The 256-bit secret that senders and receivers share. It never encrypts a packet itself: each flow
 * derives keys of its own from it.
 */
public final class SharedKey {
  private static final int SIZE = 32;
  private static final int MAX_FILE_SIZE = 4096;

  private final byte[] bytes;

  private SharedKey(byte[] bytes) {
    this.bytes = bytes;
  }

  /** A new random key. */
  public static SharedKey generate() {
    byte[] bytes = new byte[SIZE];
    new SecureRandom().nextBytes(bytes);
    return new SharedKey(bytes);
  }

  /** A key from 32 random bytes, which are copied. Do not use a password. */
  public static SharedKey of(byte[] bytes) {
    if (bytes.length != SIZE) {
      throw new IllegalArgumentException("a key has " + SIZE + " bytes, not " + bytes.length);
    }
    return new SharedKey(bytes.clone());
  }

  /**
   * Reads a key file: 64 hexadecimal digits, in UTF-8, UTF-16 or UTF-32, with any white space and
   * any lines that start with #.
   *
   * @throws IllegalArgumentException if the file holds anything else; the message does not quote it
   */
  public static SharedKey read(Path file) throws IOException {
    byte[] contents;
    try (InputStream in = Files.newInputStream(file)) {
      contents = in.readNBytes(MAX_FILE_SIZE + 1);
    }
    String text = new String(contents, TextLines.charset(contents));
    String digits = text.replaceAll("(?m)^[\\h\\p{Cf}]*#.*$|[\\h\\v\\p{Cf}\\x1A]", "");
    String problem =
        contents.length > MAX_FILE_SIZE || !digits.matches("\\p{XDigit}*")
            ? "other characters"
            : digits.length() != 2 * SIZE ? String.valueOf(digits.length()) : null;
    if (problem != null) {
      throw new IllegalArgumentException(
          "%s is not a key file: it needs 64 hexadecimal digits and has %s; make one with keygen"
              .formatted(file, problem));
    }
    return new SharedKey(HexFormat.of().parseHex(digits));
  }

  /** Writes a new key file that only its owner can read. An existing file is never replaced. */
  public void write(Path file) throws IOException {
    boolean posix = file.getFileSystem().supportedFileAttributeViews().contains("posix");
    if (posix) {
      Files.createFile(
          file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    } else {
      restrictToOwner(Files.createFile(file));
    }
    Files.writeString(file, HexFormat.of().formatHex(bytes) + "\n", StandardOpenOption.SYNC);
  }

  private static void restrictToOwner(Path file) throws IOException {
    var view = Files.getFileAttributeView(file, AclFileAttributeView.class);
    if (view != null) {
      view.setAcl(
          List.of(
              AclEntry.newBuilder()
                  .setType(AclEntryType.ALLOW)
                  .setPrincipal(view.getOwner())
                  .setPermissions(EnumSet.allOf(AclEntryPermission.class))
                  .build()));
    }
  }

  /** A copy of the secret. */
  public byte[] toBytes() {
    return bytes.clone();
  }
}
