package io.anyorder.receiver.internal;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A growing file of messages. It never ends in half a message, even when the disk fills up. */
final class MessageLog implements Closeable {
  private static final int BUFFER_BYTES = 8192;

  private final SeekableByteChannel file;
  private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);

  MessageLog(SeekableByteChannel file) {
    this.file = file;
  }

  static MessageLog open(Path path) throws IOException {
    return new MessageLog(
        FileChannel.open(
            path, StandardOpenOption.CREATE, StandardOpenOption.APPEND, LinkOption.NOFOLLOW_LINKS));
  }

  void append(ByteBuffer message) throws IOException {
    if (message.remaining() > buffer.remaining()) {
      flush();
    }
    if (message.remaining() > buffer.remaining()) {
      writeAllOrNothing(message);
    } else {
      buffer.put(message);
    }
  }

  void flush() throws IOException {
    try {
      writeAllOrNothing(buffer.flip());
    } finally {
      buffer.clear();
    }
  }

  @Override
  public void close() throws IOException {
    try (file) {
      flush();
    }
  }

  private void writeAllOrNothing(ByteBuffer messages) throws IOException {
    long written = 0;
    try {
      while (messages.hasRemaining()) {
        written += file.write(messages);
      }
    } catch (IOException e) {
      try {
        file.truncate(Math.max(0, file.size() - written));
      } catch (IOException alsoFailed) {
        e.addSuppressed(alsoFailed);
      }
      throw e;
    }
  }
}
