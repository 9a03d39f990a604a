package io.anyorder.receiver.internal;

import io.anyorder.transport.internal.files.Entry;
import io.anyorder.transport.internal.files.FileFormat;
import io.anyorder.transport.internal.files.FileMessage;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Delivers everything to one stream. Files arrive as their contents, one after another. */
final class StandardOutput implements Store {
  private final Turns turns;
  private final Outcome outcome;

  /** The flow whose last line had no ending. */
  private @Nullable Origin unendedLine;

  StandardOutput(OutputStream out, Outcome outcome) {
    turns = new Turns(new CountingStream(out, outcome.bytesDelivered));
    this.outcome = outcome;
  }

  @Override
  public Sink open(Origin origin) {
    return switch (origin.content()) {
      case STREAM -> new ByteStream(origin);
      case FILES -> new Concatenation(origin);
      case LINES -> new MessageSink(origin, outcome, line -> writeLine(origin, line));
      case MESSAGES, DATAGRAMS -> new MessageSink(origin, outcome, turns::write);
    };
  }

  @Override
  public void idle() throws IOException {
    turns.flush();
  }

  @Override
  public void close() throws IOException {
    turns.close();
  }

  private void writeLine(Origin origin, ByteBuf line) throws IOException {
    if (unendedLine != null && unendedLine.id() != origin.id()) {
      turns.write(Unpooled.wrappedBuffer(new byte[] {'\n'}));
      outcome.bytesDelivered.decrementAndGet(); // No sender sent that byte.
    }
    byte last = line.isReadable() ? line.getByte(line.writerIndex() - 1) : 0;
    unendedLine = last == '\n' || last == '\r' ? null : origin;
    turns.write(line);
  }

  /** Bytes that mean nothing with a piece missing, so a gap stops the daemon. */
  private class ByteStream implements Sink {
    private final Origin origin;
    private final Turns.Turn turn = turns.claim();
    private long offset;

    ByteStream(Origin origin) {
      this.origin = origin;
      offset = origin.offset();
    }

    @Override
    public void message(ByteBuf body, boolean verified) throws IOException {
      offset += body.readableBytes();
      turn.write(body);
    }

    @Override
    public void lost(long firstMessage, long count) throws IOException {
      throw gap();
    }

    @Override
    public void end(Ending ending) throws IOException {
      turn.end();
      if (ending != Ending.COMPLETE) {
        outcome.lost(
            () ->
                "the stream from %s was cut off at offset %d: %s"
                    .formatted(origin, offset, ending.describe()));
      }
    }

    IOException gap() {
      return new IOException(
          "data from %s was lost, so the stream stops at offset %d".formatted(origin, offset));
    }
  }

  /** A flow of files as a byte stream. */
  private final class Concatenation extends ByteStream {
    private final MessageDigest digest = FileFormat.sha256();
    private boolean inFile;

    Concatenation(Origin origin) {
      super(origin);
    }

    @Override
    public void message(ByteBuf body, boolean verified) throws IOException {
      FileMessage message = verified ? FileFormat.read(body) : null;
      if (message instanceof FileMessage.Piece piece && inFile == (piece.offset() > 0)) {
        inFile = true;
        digest.update(piece.bytes().nioBuffer());
        super.message(piece.bytes(), true);
      } else if (message instanceof FileMessage.Batch batch) {
        for (Entry entry : batch.entries()) {
          finish(entry);
        }
      } else {
        throw gap();
      }
    }

    @Override
    public void end(Ending ending) throws IOException {
      if (inFile && ending == Ending.COMPLETE) {
        throw gap();
      }
      super.end(ending);
    }

    private void finish(Entry entry) throws IOException {
      boolean streamed = entry.kind() == Entry.Kind.STREAMED;
      if (streamed != inFile || (streamed && !Arrays.equals(digest.digest(), entry.data()))) {
        throw gap();
      }
      inFile = false;
      if (entry.kind() == Entry.Kind.INLINE) {
        super.message(Unpooled.wrappedBuffer(entry.data()), true);
      }
      outcome.filesReceived.addAndGet(entry.kind() == Entry.Kind.FOLDER ? 0 : 1);
    }
  }
}
