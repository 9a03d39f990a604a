package io.anyorder.cli.internal.demo;

import io.anyorder.common.internal.files.FileFormat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.security.MessageDigest;
import java.util.HexFormat;

/** The file to send, read in pieces by any thread. */
final class Original implements AutoCloseable {
  private static final int HASH_PIECE = 1 << 16;

  private final Path path;
  private final FileChannel channel;
  private final long size;

  Original(Path path) throws IOException {
    // Checked before opening, which would block on a pipe.
    BasicFileAttributes attributes = Files.readAttributes(path, BasicFileAttributes.class);
    if (!attributes.isRegularFile()) {
      throw new FileSystemException(path.toString(), null, "not a regular file; choose one");
    }
    this.path = path;
    size = attributes.size();
    channel = FileChannel.open(path);
  }

  String name() {
    return String.valueOf(path.getFileName());
  }

  long size() {
    return size;
  }

  /** An empty file still has one piece, so that there is something to send. */
  long pieces(int pieceSize) {
    return Math.max(1, (size + pieceSize - 1) / pieceSize);
  }

  int pieceLength(long index, int pieceSize) {
    return (int) Math.min(pieceSize, size - index * pieceSize);
  }

  byte[] piece(long index, int pieceSize) throws IOException {
    ByteBuffer piece = ByteBuffer.allocate(pieceLength(index, pieceSize));
    while (piece.hasRemaining()) {
      if (channel.read(piece, index * pieceSize + piece.position()) < 0) {
        throw sizeChanged();
      }
    }
    return piece.array();
  }

  String sha256() throws IOException {
    MessageDigest digest = FileFormat.sha256();
    for (long index = 0; index < pieces(HASH_PIECE); index++) {
      digest.update(piece(index, HASH_PIECE));
    }
    if (channel.read(ByteBuffer.allocate(1), size) > 0) {
      throw sizeChanged();
    }
    return HexFormat.of().formatHex(digest.digest());
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }

  private IOException sizeChanged() {
    return new FileSystemException(
        path.toString(), null, "its size changed; choose a file that is not being written");
  }
}
