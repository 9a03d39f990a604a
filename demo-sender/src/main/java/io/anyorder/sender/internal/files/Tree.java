package io.anyorder.sender.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Walks a folder tree in the order of its names, contents before their folder. It follows no link.
 */
public final class Tree {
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
      var node = Node.read(path, name, parent);
      if (visitor.accepts(node)) {
        if (node.isFolder()) {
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
        walk(child, node == null ? part : node.name().child(part), node, visitor);
      }
    }
  }
}
