package io.anyorder.receiver.internal.output;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileMessage;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.protocol.internal.message.ControlEvent;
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
      default -> new MessageSink(origin, status, stream::write);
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
    public void message(long number, ByteBuf body, boolean verified) throws IOException {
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
    private final long flow;
    private boolean inFile;
    private long nextIndex;
    private long total = Long.MAX_VALUE;

    Concatenation(Origin origin) {
      super(origin);
      flow = origin.id();
    }

    @Override
    public void message(long number, ByteBuf body, boolean verified) throws IOException {
      if (isWhole()) {
        return;
      }
      FileMessage message = verified ? FileFormat.read(body) : null;
      if (message != null
          && message.index() < nextIndex
          && !(message instanceof FileMessage.Interrupted)) {
        return; // A later pass.
      } else if (message instanceof FileMessage.Piece piece && inFile == (piece.offset() > 0)) {
        inFile = true;
        digest.update(piece.bytes().nioBuffer());
        super.message(number, piece.bytes(), true);
      } else if (message instanceof FileMessage.Batch batch
          && (batch.index() == nextIndex || total == Long.MAX_VALUE)) {
        for (Entry entry : batch.entries()) {
          finish(number, entry);
        }
        nextIndex = batch.index() + batch.entries().size();
        markIfWhole();
      } else {
        throw gap();
      }
    }

    @Override
    public void lost(long firstMessage, long count) throws IOException {
      if (!isWhole()) {
        throw gap();
      }
    }

    @Override
    public void cover(ControlEvent event) {
      Manifest manifest =
          event instanceof ControlEvent.Message aside ? Manifest.read(aside.body()) : null;
      if (manifest != null && manifest.flags().contains(Manifest.Flag.CONFIRM)) {
        status.warn(
            () -> "the sender awaits a confirmation, which only a receiver with --out gives");
      }
      if (manifest != null && !manifest.flags().contains(Manifest.Flag.MORE)) {
        total = manifest.total();
        markIfWhole();
      }
    }

    @Override
    public void end(Ending ending) throws IOException {
      if (!isWhole() && ending == Ending.COMPLETE && (inFile || total != Long.MAX_VALUE)) {
        throw gap();
      }
      super.end(isWhole() ? Ending.COMPLETE : ending);
    }

    private boolean isWhole() {
      return nextIndex >= total;
    }

    private void markIfWhole() {
      if (isWhole()) {
        status.markWhole(flow);
      }
    }

    private void finish(long number, Entry entry) throws IOException {
      boolean streamed = entry.kind() == Entry.Kind.STREAMED;
      if (streamed != inFile || (streamed && !Arrays.equals(digest.digest(), entry.data()))) {
        throw gap();
      }
      inFile = false;
      if (entry.kind() == Entry.Kind.INLINE) {
        super.message(number, Unpooled.wrappedBuffer(entry.data()), true);
      }
      status.add(OutputCounter.FILES_RECEIVED, entry.kind() == Entry.Kind.FOLDER ? 0 : 1);
    }
  }
}
