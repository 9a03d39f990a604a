package io.anyorder.common.internal.files;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Set;

/** Finds runs of zeros, and writes files so that those take no room. */
public final class Holes {
  /** The usual block of a file system. */
  private static final int BLOCK = 4096;

  private static final ByteBuffer ZEROS = ByteBuffer.allocate(BLOCK).asReadOnlyBuffer();

  private Holes() {}

  /** Whether at least half of the blocks are zeros. */
  public static boolean isMostlyZeros(ByteBuffer bytes) {
    int zeros = 0;
    for (int at = bytes.position(); at < bytes.limit(); at += BLOCK) {
      zeros += isZeroBlock(bytes, at) ? BLOCK : 0;
    }
    return 2 * zeros >= bytes.remaining();
  }

  /**
   * Writes the bytes, but leaves out the blocks of zeros that are there already.
   *
   * @param size the file's final size, which it gets with its first hole
   */
  public static void write(FileChannel file, ByteBuffer bytes, long offset, long size)
      throws IOException {
    long base = offset - bytes.position();
    for (int at = bytes.position(), end; at < bytes.limit(); at = end) {
      boolean isZeros = isZeroBlock(bytes, at);
      end = at;
      do {
        end = Math.min(bytes.limit(), end + BLOCK);
      } while (end < bytes.limit() && isZeroBlock(bytes, end) == isZeros);
      ByteBuffer run = bytes.slice(at, end - at);
      if (isZeros && file.size() < size) {
        file.write(ByteBuffer.allocate(1), size - 1);
      }
      if (!isZeros || !holds(file, run, base + at)) {
        while (run.hasRemaining()) {
          file.write(run, base + at + run.position());
        }
      }
    }
  }

  /** Copies a range of bytes to the same place, and returns how far it got. */
  public static long copy(FileChannel from, FileChannel to, long start, long end, long size)
      throws IOException {
    ByteBuffer step = ByteBuffer.allocate((int) Math.min(end - start, FileMessage.PIECE_SIZE));
    long at = start;
    while (at < end
        && from.read(step.clear().limit((int) Math.min(step.capacity(), end - at)), at) > 0) {
      write(to, step.flip(), at, size);
      at += step.limit();
    }
    return at;
  }

  /** Makes a private copy of a whole file. */
  public static void copy(Path file, Path copy) throws IOException {
    var options =
        Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.READ, StandardOpenOption.WRITE);
    try (FileChannel from = FileChannel.open(file, LinkOption.NOFOLLOW_LINKS);
        FileChannel to = FileChannel.open(copy, options, Modes.atCreation(copy, 0600))) {
      copy(from, to, 0, from.size(), from.size());
    }
  }

  private static boolean isZeroBlock(ByteBuffer bytes, int at) {
    return bytes.limit() - at >= BLOCK
        && bytes.getLong(at) == 0
        && bytes.slice(at, BLOCK).equals(ZEROS);
  }

  private static boolean holds(FileChannel file, ByteBuffer bytes, long offset) throws IOException {
    ByteBuffer present = ByteBuffer.allocate(bytes.remaining());
    file.read(present, offset);
    return present.flip().equals(bytes);
  }
}
