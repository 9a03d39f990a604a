package io.anyorder.receiver.internal;

import io.anyorder.transport.internal.daemon.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Shares one output among senders without mixing them. A byte stream has the output to itself from
 * its start to its end; whatever arrives meanwhile waits in a temporary file, in order.
 */
final class Turns {
  static final long MAX_WAITING_BYTES = 4L << 30;

  private final OutputStream out;
  private final ArrayDeque<Turn> turns = new ArrayDeque<>();
  private long waitingBytes;

  Turns(OutputStream out) {
    this.out = new BufferedOutputStream(out, 64 << 10);
  }

  Turn claim() {
    Turn turn = new Turn();
    turns.add(turn);
    return turn;
  }

  /** Writes something whole, between streams. */
  void write(ByteBuf bytes) throws IOException {
    if (turns.isEmpty()) {
      writeOut(bytes);
      return;
    }
    Turn turn = turns.getLast().over ? turns.getLast() : claim();
    turn.over = true;
    turn.write(bytes);
  }

  void flush() throws IOException {
    try {
      out.flush();
    } catch (IOException e) {
      throw cannotWrite(e);
    }
  }

  void close() throws IOException {
    for (Turn turn : turns) {
      if (turn.spool != null) {
        turn.spool.close();
      }
    }
    flush();
  }

  private void writeOut(ByteBuf bytes) throws IOException {
    try {
      bytes.getBytes(bytes.readerIndex(), out, bytes.readableBytes());
    } catch (IOException e) {
      throw cannotWrite(e);
    }
  }

  private static IOException cannotWrite(IOException cause) {
    return new IOException("cannot write to standard output: " + Text.reason(cause), cause);
  }

  /** One stream's place in the line. */
  final class Turn {
    private @Nullable FileChannel spool;
    private boolean over;

    @SuppressWarnings("ReferenceEquality")
    void write(ByteBuf bytes) throws IOException {
      if (turns.getFirst() == this) {
        writeOut(bytes);
        return;
      }
      waitingBytes += bytes.readableBytes();
      if (waitingBytes > MAX_WAITING_BYTES) {
        throw new IOException(
            "4 GiB are waiting behind another sender's stream; receive with --out");
      }
      if (spool == null) {
        spool =
            FileChannel.open(
                Files.createTempFile("anyorder-", ".spool"),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
      }
      for (ByteBuffer rest = bytes.nioBuffer(); rest.hasRemaining(); ) {
        spool.write(rest);
      }
    }

    void end() throws IOException {
      over = true;
      while (!turns.isEmpty() && turns.getFirst().over) {
        turns.removeFirst();
        if (!turns.isEmpty()) {
          turns.getFirst().catchUp();
        }
      }
    }

    private void catchUp() throws IOException {
      try (FileChannel waiting = spool) {
        spool = null;
        ByteBuf chunk = Unpooled.wrappedBuffer(new byte[64 << 10]);
        for (long at = 0; waiting != null && at < waiting.size(); at += chunk.readableBytes()) {
          waitingBytes -= chunk.clear().writeBytes(waiting, at, chunk.capacity());
          writeOut(chunk);
        }
      }
    }
  }
}
