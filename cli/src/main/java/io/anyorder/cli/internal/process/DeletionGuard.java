package io.anyorder.cli.internal.process;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Fails once the file behind a stream has been deleted, since writes to it would still succeed. */
final class DeletionGuard extends OutputStream {
  private final OutputStream out;
  private final Path descriptor;

  private DeletionGuard(OutputStream out, Path descriptor) {
    this.out = out;
    this.descriptor = descriptor;
  }

  /**
   * Does not guard a file that is already deleted, since its creator reads it by a descriptor.
   *
   * @param descriptor a path that reaches the open file whatever its name, such as /dev/fd/1
   */
  static OutputStream around(OutputStream out, Path descriptor) {
    return Files.isRegularFile(descriptor) && !isDeleted(descriptor)
        ? new DeletionGuard(out, descriptor)
        : out;
  }

  @Override
  public void write(int value) throws IOException {
    out.write(value);
    check();
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    out.write(bytes, offset, length);
    check();
  }

  @Override
  public void flush() throws IOException {
    out.flush();
    check();
  }

  private void check() throws IOException {
    if (isDeleted(descriptor)) {
      throw new IOException("its file was deleted");
    }
  }

  private static boolean isDeleted(Path descriptor) {
    try {
      return Files.getAttribute(descriptor, "unix:nlink") instanceof Integer links && links == 0;
    } catch (IOException | UnsupportedOperationException cannotTell) {
      return false;
    }
  }
}
