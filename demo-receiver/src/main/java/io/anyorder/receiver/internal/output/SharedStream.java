package io.anyorder.receiver.internal.output;

import static java.util.Objects.requireNonNull;

import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.BufferedOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Shares one output among senders without mixing them. A byte stream has the output to itself from
 * its start to its end; whatever arrives meanwhile waits in a temporary file, in order.
 */
final class SharedStream {
  /** Keeps a sender from filling the temporary folder: over five minutes at the default rate. */
  private static final long MAX_WAITING_BYTES = 4L << 30;

  /** The capacity of a Linux pipe. */
  private static final int BUFFER_BYTES = 64 << 10;

  private final OutputStream out;
  private final ArrayDeque<Section> sections = new ArrayDeque<>();
  private long waitingBytes;

  /** {@code onAccepted} is told the bytes that {@code target} has taken. */
  SharedStream(OutputStream target, LongConsumer onAccepted) {
    var counting =
        new FilterOutputStream(target) {
          @Override
          public void write(byte[] bytes, int offset, int length) throws IOException {
            target.write(bytes, offset, length);
            onAccepted.accept(length);
          }
        };
    out = new BufferedOutputStream(counting, BUFFER_BYTES);
  }

  /** Continues the last section if that is over, so that many short ones share a temporary file. */
  Section claim() {
    if (sections.isEmpty() || !sections.getLast().over) {
      sections.add(new Section());
    }
    Section section = sections.getLast();
    section.over = false;
    return section;
  }

  /** Writes something whole, between streams. */
  void write(ByteBuf bytes) {
    if (sections.isEmpty()) {
      writeOut(bytes);
      return;
    }
    Section section = claim();
    section.over = true;
    section.write(bytes);
  }

  boolean holdsData() {
    return waitingBytes > 0;
  }

  void flush() {
    try {
      out.flush();
    } catch (IOException e) {
      throw cannotWrite(e);
    }
  }

  void close() throws IOException {
    for (Section section : sections) {
      if (section.backlog != null) {
        section.backlog.close();
      }
    }
    try {
      flush();
    } catch (UncheckedIOException e) {
      throw requireNonNull(e.getCause());
    }
  }

  private void writeOut(ByteBuf bytes) {
    try {
      bytes.getBytes(bytes.readerIndex(), out, bytes.readableBytes());
    } catch (IOException e) {
      throw cannotWrite(e);
    }
  }

  private static UncheckedIOException cannotWrite(IOException cause) {
    return new UncheckedIOException(
        new IOException("cannot write to standard output: " + Text.reason(cause), cause));
  }

  /** One stream's place in the queue. */
  final class Section {
    private @Nullable FileChannel backlog;
    private boolean over;

    @SuppressWarnings("ReferenceEquality")
    void write(ByteBuf bytes) {
      try {
        if (sections.getFirst() == this) {
          writeOut(bytes);
        } else {
          spool(bytes);
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    private void spool(ByteBuf bytes) throws IOException {
      waitingBytes += bytes.readableBytes();
      if (waitingBytes > MAX_WAITING_BYTES) {
        throw new IOException(
            "4 GiB are waiting behind another sender's stream; receive into a folder");
      }
      if (backlog == null) {
        backlog =
            FileChannel.open(
                Files.createTempFile("anyorder-", ".spool"),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
      }
      for (ByteBuffer rest = bytes.nioBuffer(); rest.hasRemaining(); ) {
        backlog.write(rest);
      }
    }

    boolean holdsUpOthers() {
      return equals(sections.peekFirst()) && sections.size() > 1;
    }

    void end() {
      over = true;
      while (!sections.isEmpty() && sections.getFirst().over) {
        sections.removeFirst();
        if (!sections.isEmpty()) {
          sections.getFirst().catchUp();
        }
      }
    }

    private void catchUp() {
      try (FileChannel waiting = backlog) {
        backlog = null;
        ByteBuf chunk = Unpooled.wrappedBuffer(new byte[BUFFER_BYTES]);
        for (long at = 0; waiting != null && at < waiting.size(); at += chunk.readableBytes()) {
          waitingBytes -= chunk.clear().writeBytes(waiting, at, chunk.capacity());
          writeOut(chunk);
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
