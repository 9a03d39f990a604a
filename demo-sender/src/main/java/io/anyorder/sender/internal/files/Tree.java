package io.anyorder.sender.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.FileVersion;
import io.anyorder.daemon.internal.files.Handling;
import io.anyorder.daemon.internal.files.Modes;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributes;
import java.security.DigestInputStream;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Walks a folder tree in the order of its names, contents before their folder. It follows no link.
 */
public final class Tree {
  /**
   * A file of any kind, as it was when it was found.
   *
   * @param parent null at the top of what is sent
   */
  public record Node(
      Path path,
      FileName name,
      BasicFileAttributes attributes,
      @Nullable Node parent,
      boolean isInPrivateFolder) {
    public Node(Path path, FileName name, BasicFileAttributes attributes, @Nullable Node parent) {
      this(path, name, attributes, parent, parent != null && parent.isPrivate());
    }

    public long modified() {
      return attributes.lastModifiedTime().to(TimeUnit.NANOSECONDS);
    }

    public FileVersion version() {
      return FileVersion.of(attributes.isDirectory() ? 0 : attributes.size(), modified());
    }

    public Handling handling() {
      Handling usual = attributes.isDirectory() ? Handling.PROGRAM_OR_FOLDER : Handling.FILE;
      int mode =
          attributes instanceof PosixFileAttributes posix
              ? Modes.of(posix.permissions())
              : usual.mode();
      return new Handling(mode, isInPrivateFolder, Handling.Sending.FIRST);
    }

    /** The same path as it is now. */
    public Node reread() throws IOException {
      return new Node(path, name, read(path), parent);
    }

    /** Whether both are the same file, with the same size and time. */
    public boolean isSame(Node other) {
      return attributes.size() == other.attributes.size()
          && attributes.lastModifiedTime().equals(other.attributes.lastModifiedTime())
          && Objects.equals(attributes.fileKey(), other.attributes.fileKey());
    }

    /** Reads the file if the version has a digest. False if that fails. */
    public boolean hasVersion(FileVersion wanted) {
      if (wanted.digest() == 0) {
        return wanted.isMetBy(version());
      }
      try (var in = new DigestInputStream(Files.newInputStream(path), FileFormat.sha256())) {
        in.transferTo(OutputStream.nullOutputStream());
        return wanted.isMetBy(version().withDigest(in.getMessageDigest().digest()));
      } catch (IOException unreadable) {
        return false;
      }
    }

    /**
     * Nodes are equal if they come from one reading. A chain of parents may be too deep to compare.
     */
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Node node
          && path.equals(node.path)
          && attributes.equals(node.attributes);
    }

    @Override
    public int hashCode() {
      return path.hashCode();
    }

    private boolean isPrivate() {
      return isInPrivateFolder || (handling().mode() & 0055) != 0055;
    }
  }

  /** Takes what a walk finds. */
  public interface Visitor {
    /** Whether to visit it, and all that is below it. */
    default boolean accepts(Node node) throws IOException {
      return true;
    }

    /** A folder comes after its contents. */
    void visit(Node node) throws IOException;

    void failed(FileName name, IOException cause);

    default boolean isDone() {
      return false;
    }
  }

  private Tree() {}

  public static void walk(Path path, FileName name, @Nullable Node parent, Visitor visitor) {
    try {
      var node = new Node(path, name, read(path), parent);
      if (visitor.accepts(node)) {
        if (node.attributes.isDirectory()) {
          walkContents(path, node, visitor);
        }
        if (!visitor.isDone()) {
          visitor.visit(node);
        }
      }
    } catch (IOException e) {
      visitor.failed(name, e);
    }
  }

  /** Without a node for the folder, the names start below it. */
  public static void walkContents(Path folder, @Nullable Node node, Visitor visitor)
      throws IOException {
    List<Path> children;
    try (Stream<Path> listing = Files.list(folder)) {
      children = listing.sorted().toList();
    } catch (UncheckedIOException e) {
      throw new IOException(Text.reason(requireNonNull(e.getCause())), e);
    }
    for (Path child : children) {
      if (!visitor.isDone()) {
        FileName part = FileName.lastPartOf(child);
        walk(child, node == null ? part : node.name.child(part), node, visitor);
      }
    }
  }

  private static BasicFileAttributes read(Path path) throws IOException {
    return Modes.existAt(path)
        ? Files.readAttributes(path, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
        : Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
  }
}
