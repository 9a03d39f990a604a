package io.anyorder.sender.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.common.internal.files.Modes;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributes;
import java.security.DigestInputStream;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A file of any kind, as it was when it was found. A sender may hold millions, so a node keeps few
 * of the file's attributes, and derives its path where it can.
 */
public final class Node {
  private final FileName name;
  private final @Nullable Node parent;
  private final @Nullable Path path;
  private final long size;
  private final long modified;
  private final int identity;
  private final short mode;
  private final boolean isFolder;
  private final boolean isRegularFile;
  private final boolean isInPrivateFolder;

  private Node(
      @Nullable Path path, FileName name, @Nullable Node parent, BasicFileAttributes attributes) {
    this.name = name;
    this.parent = parent;
    this.path = path;
    isFolder = attributes.isDirectory();
    isRegularFile = attributes.isRegularFile();
    size = isFolder ? 0 : attributes.size();
    modified = attributes.lastModifiedTime().to(TimeUnit.NANOSECONDS);
    identity = Objects.hashCode(attributes.fileKey());
    Handling usual = isFolder ? Handling.PROGRAM_OR_FOLDER : Handling.FILE;
    mode =
        (short)
            (attributes instanceof PosixFileAttributes posix
                ? Modes.of(posix.permissions())
                : usual.mode());
    isInPrivateFolder =
        parent != null && (parent.isInPrivateFolder || (parent.mode & 0055) != 0055);
  }

  /** The path must be the name's last part in the parent, if there is one. */
  public static Node read(Path path, FileName name, @Nullable Node parent) throws IOException {
    BasicFileAttributes attributes = attributesOf(path);
    return new Node(
        parent == null || attributes.isDirectory() ? path : null, name, parent, attributes);
  }

  /** The same path as it is now. */
  public Node reread() throws IOException {
    return rereadAt(path());
  }

  /** What is at the path that the file was moved to. */
  public Node rereadAt(Path moved) throws IOException {
    return new Node(moved, name, parent, attributesOf(moved));
  }

  public Path path() {
    return path != null ? path : name.lastPart().in(requireNonNull(parent).path());
  }

  public FileName name() {
    return name;
  }

  /** Null at the top of what is sent. */
  public @Nullable Node parent() {
    return parent;
  }

  public boolean isFolder() {
    return isFolder;
  }

  public boolean isRegularFile() {
    return isRegularFile;
  }

  /** 0 for a folder. */
  public long size() {
    return size;
  }

  /** In nanoseconds since 1970. */
  public long modified() {
    return modified;
  }

  public FileVersion version() {
    return FileVersion.of(size, modified);
  }

  public Handling handling() {
    return new Handling(mode, isInPrivateFolder, Handling.Sending.FIRST);
  }

  /** Whether both have the same inode, as far as a hash of its number shows. */
  public boolean isSameFile(Node other) {
    return identity == other.identity;
  }

  /** Whether both are the same file, with the same size and time. */
  public boolean isSame(Node other) {
    return size == other.size && modified == other.modified && isSameFile(other);
  }

  /** Reads the file if the version has a digest. False if that fails. */
  public boolean hasVersion(FileVersion wanted) {
    if (wanted.digest() == 0) {
      return wanted.isMetBy(version());
    }
    try (var in = new DigestInputStream(Files.newInputStream(path()), FileFormat.sha256())) {
      in.transferTo(OutputStream.nullOutputStream());
      return wanted.isMetBy(version().withDigest(in.getMessageDigest().digest()));
    } catch (IOException unreadable) {
      return false;
    }
  }

  private static BasicFileAttributes attributesOf(Path path) throws IOException {
    return Modes.existAt(path)
        ? Files.readAttributes(path, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
        : Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
  }
}
