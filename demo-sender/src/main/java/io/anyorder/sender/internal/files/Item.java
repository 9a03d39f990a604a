package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.MissingList;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import org.jspecify.annotations.Nullable;

/**
 * A file or folder that is to be sent, or to be announced as skipped.
 *
 * @param node null if it is skipped
 */
public record Item(
    ListedFile listed, @Nullable Node node, MissingList.Need need, Handling.Sending sending) {
  private Item(ListedFile listed, @Nullable Node node) {
    this(listed, node, MissingList.Need.ALL, Handling.Sending.FIRST);
  }

  /** Fails with the reason if it cannot be sent. */
  public static Item of(Node node, FileName name) throws IOException {

    if (!name.isSafe()) {
      throw new IOException("its name is too long");
    } else if (!node.isFolder() && !node.isRegularFile()) {
      throw new IOException("only files and folders can be sent; use tar for other types");
    } else if (node.isRegularFile() && !Files.isReadable(node.path())) {
      throw new AccessDeniedException(node.path().toString());
    }
    return node.isFolder() ? ofFolder(node) : new Item(new ListedFile(name, node.version()), node);
  }

  public static Item ofFolder(Node node) {
    return new Item(ListedFile.folder(node.name(), node.modified(), node.handling()), node);
  }

  public static Item skipped(FileName name, FileVersion version) {
    return new Item(new ListedFile(name, ListedFile.Kind.SKIPPED, version), null);
  }

  public FileName name() {
    return listed.name();
  }

  public boolean isFile() {
    return listed.kind() == ListedFile.Kind.FILE;
  }

  public long size() {
    return node != null && isFile() ? node.size() : 0;
  }

  public Item with(ListedFile value) {
    return new Item(value, node, need, sending);
  }

  public Item with(MissingList.Need value) {
    return new Item(listed, node, value, sending);
  }

  public Item with(Handling.Sending value) {
    return new Item(listed, node, need, value);
  }
}
