package io.anyorder.receiver.internal.files;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import org.jspecify.annotations.Nullable;

/**
 * A growing file of messages. It never ends in half a message, even when the disk fills up: what
 * cannot be written is dropped, and the next write is tried afresh.
 */
final class MessageLog {

  /** As in the JDK's buffered streams. A failed write drops this much. */
  private static final int BUFFER_BYTES = 8192;

  /** Is asked for its channel before each write. */
  interface Disk {
    SeekableByteChannel channel() throws IOException;

    default void close() {}
  }

  /** Learns what became of the messages. */
  interface Listener {
    void written(int bytes);

    void dropped(int messages, int bytes, IOException cause);
  }

  /** A file that has part of a failed write beyond {@code size}. */
  private record Tear(SeekableByteChannel file, long size) {}

  private final Disk disk;
  private final Listener listener;
  private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
  private int buffered;
  private @Nullable Tear tear;

  MessageLog(Disk disk, Listener listener) {
    this.disk = disk;
    this.listener = listener;
  }

  void append(ByteBuffer message) {
    if (message.remaining() > buffer.remaining()) {
      flush();
    }
    if (message.remaining() > buffer.remaining()) {
      write(message, 1);
    } else {
      buffer.put(message);
      buffered++;
    }
  }

  void flush() {
    if (buffered > 0) {
      write(buffer.flip(), buffered);
      buffer.clear();
      buffered = 0;
    }
  }

  void close() {
    flush();
    disk.close();
  }

  private void write(ByteBuffer messages, int count) {
    int bytes = messages.remaining();
    try {
      writeAllOrNothing(disk.channel(), messages);
      listener.written(bytes);
    } catch (IOException e) {
      listener.dropped(count, bytes, e);
    }
  }

  private void writeAllOrNothing(SeekableByteChannel file, ByteBuffer messages) throws IOException {
    mendTear();
    long written = 0;
    try {
      while (messages.hasRemaining()) {
        written += file.write(messages);
      }
    } catch (IOException e) {
      if (written > 0) {
        tear = new Tear(file, Math.max(0, file.size() - written));
        mendTear();
      }
      throw e;
    }
  }

  /** Until this succeeds nothing more is written, or two messages would be spliced. */
  private void mendTear() throws IOException {
    if (tear != null && tear.file.isOpen()) {
      tear.file.truncate(tear.size);
    }
    tear = null;
  }
}
