package io.anyorder.receiver.internal.files;

import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Whichever file has a log's name at the moment, so that logs can be rotated without a signal. */
final class LogFile implements MessageLog.Disk {
  private final OutFolder root;
  private final Path path;
  private final ReceiveStatus status;
  private @Nullable FileChannel file;
  private @Nullable Object key;

  LogFile(OutFolder root, String name, ReceiveStatus status) {
    this.root = root;
    this.status = status;
    path = root.path.resolve(name);
  }

  @Override
  public FileChannel channel() throws IOException {
    // Only a key that is the same before and after opening is surely that of the open file.
    while (true) {
      Object named = keyOfPath();
      if (file != null && named != null && named.equals(key)) {
        return file;
      }
      close();
      root.restore();
      file =
          FileChannel.open(
              path,
              StandardOpenOption.CREATE,
              StandardOpenOption.APPEND,
              LinkOption.NOFOLLOW_LINKS);
      key = named;
      if (named == null) {
        root.sync(root.path);
      }
    }
  }

  @Override
  public void close() {
    try (FileChannel open = file) {
      file = null;
      if (open != null && open.size() > 0) {
        open.force(true);
      }
    } catch (IOException e) {
      status.lost("the end of " + path.getFileName() + " may be lost: " + Text.reason(e));
    }
  }

  /** Null if nothing has the name. Where files have no keys, the path stands in. */
  private @Nullable Object keyOfPath() throws IOException {
    try {
      return Objects.requireNonNullElse(
          Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
              .fileKey(),
          path);
    } catch (NoSuchFileException gone) {
      return null;
    }
  }
}
