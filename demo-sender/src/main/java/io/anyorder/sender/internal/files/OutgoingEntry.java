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
public record OutgoingEntry(
    ListedFile listed, @Nullable Node node, MissingList.Need need, Handling.Sending sending) {
  private OutgoingEntry(ListedFile listed, @Nullable Node node) {
    this(listed, node, MissingList.Need.ALL, Handling.Sending.FIRST);
  }

  /** Fails with the reason if it cannot be sent. */
  public static OutgoingEntry of(Node node, FileName name) throws IOException {

    if (!name.isSafe()) {
      throw new IOException("its name is too long");
    } else if (!node.isFolder() && !node.isRegularFile()) {
      throw new IOException("only files and folders can be sent; use tar for other types");
    } else if (node.isRegularFile() && !Files.isReadable(node.path())) {
      throw new AccessDeniedException(node.path().toString());
    }
    return node.isFolder()
        ? ofFolder(node)
        : new OutgoingEntry(new ListedFile(name, node.version()), node);
  }

  public static OutgoingEntry ofFolder(Node node) {
    return new OutgoingEntry(
        ListedFile.folder(node.name(), node.modified(), node.handling()), node);
  }

  public static OutgoingEntry skipped(FileName name, FileVersion version) {
    return new OutgoingEntry(new ListedFile(name, ListedFile.Kind.SKIPPED, version), null);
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

  public OutgoingEntry with(ListedFile value) {
    return new OutgoingEntry(value, node, need, sending);
  }

  public OutgoingEntry with(MissingList.Need value) {
    return new OutgoingEntry(listed, node, value, sending);
  }

  public OutgoingEntry with(Handling.Sending value) {
    return new OutgoingEntry(listed, node, need, value);
  }
}
