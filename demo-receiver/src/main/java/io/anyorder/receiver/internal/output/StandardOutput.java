package io.anyorder.receiver.internal.output;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileMessage;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Delivers everything to one stream. Files arrive as their contents, one after another. */
public final class StandardOutput implements Store {
  private final SharedStream stream;
  private final ReceiveStatus status;

  /** The flow whose last line had no ending. */
  private @Nullable Origin unendedLine;

  public StandardOutput(OutputStream out, ReceiveStatus status) {
    stream = new SharedStream(out, count -> status.add(OutputCounter.BYTES_DELIVERED, count));
    this.status = status;
  }

  @Override
  public FlowSink open(Origin origin) {
    return switch (origin.content()) {
      case STREAM -> new ByteStream(origin);
      case FILES -> new Concatenation(origin);
      case LINES -> new MessageSink(origin, status, line -> writeLine(origin, line));
      case MESSAGES, DATAGRAMS -> new MessageSink(origin, status, stream::write);
    };
  }

  @Override
  public void idle() throws IOException {
    stream.flush();
  }

  @Override
  public void close() throws IOException {
    stream.close();
  }

  private void writeLine(Origin origin, ByteBuf line) throws IOException {
    if (unendedLine != null && unendedLine.id() != origin.id()) {
      stream.write(Unpooled.wrappedBuffer(new byte[] {'\n'}));
      status.add(OutputCounter.BYTES_DELIVERED, -1); // No sender sent that byte.
    }
    byte last = line.isReadable() ? line.getByte(line.writerIndex() - 1) : 0;
    unendedLine = last == '\n' || last == '\r' ? null : origin;
    stream.write(line);
  }

  /** Bytes that mean nothing with a piece missing, so a gap stops the daemon. */
  private class ByteStream implements FlowSink {
    private final Origin origin;
    private final SharedStream.Section section = stream.claim();
    private long offset;

    ByteStream(Origin origin) {
      this.origin = origin;
      offset = origin.offset();
    }

    @Override
    public void message(ByteBuf body, boolean verified) throws IOException {
      offset += body.readableBytes();
      section.write(body);
    }

    @Override
    public void lost(long firstMessage, long count) throws IOException {
      throw gap();
    }

    @Override
    public void end(Ending ending) throws IOException {
      section.end();
      if (ending != Ending.COMPLETE) {
        status.lost(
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
      status.add(OutputCounter.FILES_RECEIVED, entry.kind() == Entry.Kind.FOLDER ? 0 : 1);
    }
  }
}
