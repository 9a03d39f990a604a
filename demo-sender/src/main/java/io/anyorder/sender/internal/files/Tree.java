package io.anyorder.sender.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Walks a folder tree in the order of its names, contents before their folder. */
final class Tree {
  interface Visitor {
    /** Whether to visit the file or folder with this name. A daemon's own records are left out. */
    default boolean accepts(Path path, FileName part) {
      return !part.startsWith(FileName.OWN_PREFIX + "keep")
          && !part.startsWith(FileName.OWN_PREFIX + "journal");
    }

    /** Called for every kind of file. A folder comes after its contents. */
    void visit(Path path, FileName name, BasicFileAttributes attributes)
        throws IOException, InterruptedException;

    void failed(FileName name, IOException cause);

    boolean isDone();
  }

  private Tree() {}

  /** {@code options} apply to {@code path} only. Symbolic links below it are never followed. */
  static void walk(Path path, FileName name, Visitor visitor, LinkOption... options)
      throws InterruptedException {
    try {
      BasicFileAttributes attributes =
          Files.readAttributes(path, BasicFileAttributes.class, options);
      if (attributes.isDirectory()) {
        walkContents(path, name::child, visitor);
      }
      if (!visitor.isDone()) {
        visitor.visit(path, name, attributes);
      }
    } catch (IOException e) {
      visitor.failed(name, e);
    }
  }

  static void walkContents(Path folder, UnaryOperator<FileName> naming, Visitor visitor)
      throws IOException, InterruptedException {
    List<Path> children;
    try (Stream<Path> listing = Files.list(folder)) {
      children = listing.sorted().toList();
    } catch (UncheckedIOException e) {
      throw new IOException(Text.reason(requireNonNull(e.getCause())), e);
    }
    for (Path child : children) {
      FileName part = FileName.lastPartOf(child);
      if (!visitor.isDone() && visitor.accepts(child, part)) {
        walk(child, naming.apply(part), visitor, LinkOption.NOFOLLOW_LINKS);
      }
    }
  }
}
