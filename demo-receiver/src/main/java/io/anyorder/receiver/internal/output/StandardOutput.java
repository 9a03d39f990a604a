package io.anyorder.receiver.internal.output;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Delivers everything to one stream. Files arrive as their contents, one after another. */
public final class StandardOutput implements Store {
  private final SharedStream stream;
  private final ReceiveStatus status;

  private final Set<ByteStream> open = new LinkedHashSet<>();

  /** The flow whose last line had no ending. */
  private @Nullable Origin unendedLine;

  public StandardOutput(OutputStream out, ReceiveStatus status) {
    stream = new SharedStream(out, count -> status.base().add(Metric.BYTES_DELIVERED, count));
    this.status = status;
  }

  @Override
  public FlowSink open(Origin origin) {
    return switch (origin.content()) {
      case STREAM -> new ByteStream(origin, stream.claim());
      case FILES -> new Concatenation(origin);
      case LINES -> new MessageSink(origin, status, line -> writeLine(origin, line), () -> {});
      default -> new MessageSink(origin, status, stream::write, () -> {});
    };
  }

  @Override
  public void idle() {
    List.copyOf(open).forEach(ByteStream::giveWayIfSilent);
    stream.flush();
  }

  @Override
  public boolean holdsData() {
    return stream.holdsData();
  }

  @Override
  public void close() throws IOException {
    stream.close();
  }

  private void writeLine(Origin origin, ByteBuf line) {
    if (unendedLine != null && unendedLine.id() != origin.id()) {
      stream.write(Unpooled.wrappedBuffer(new byte[] {'\n'}));
      status.base().add(Metric.BYTES_DELIVERED, -1); // No sender sent that byte.
    }
    byte last = line.isReadable() ? line.getByte(line.writerIndex() - 1) : 0;
    unendedLine = last == '\n' || last == '\r' ? null : origin;
    stream.write(line);
  }

  /** Bytes that mean nothing with a piece missing, so a gap stops the daemon. */
  private class ByteStream implements FlowSink {
    private final Origin origin;
    private SharedStream.@Nullable Section section;
    private long offset;
    private boolean isSilent;

    /** Without a section, it claims one for its first bytes. */
    ByteStream(Origin origin, SharedStream.@Nullable Section section) {
      this.section = section;
      this.origin = origin;
      offset = origin.offset();
      open.add(this);
    }

    @Override
    public final void message(long number, ByteBuf body, boolean verified) {
      try {
        if (open.contains(this)) {
          take(body);
        } else {
          status.dropping(origin);
        }
      } finally {
        body.release();
      }
    }

    /** The bytes are only lent. */
    void take(ByteBuf bytes) {
      offset += bytes.readableBytes();
      if (section == null) {
        section = stream.claim();
      }
      section.write(bytes);
    }

    final void releaseOutput() {
      if (section != null) {
        section.end();
        section = null;
      }
    }

    @Override
    public void lost(long firstMessage, long count) {
      throw gap();
    }

    @Override
    public void silent(boolean isSilent) {
      this.isSilent = isSilent;
      giveWayIfSilent();
    }

    /** A silent stream keeps the output only while nothing else waits for it. */
    void giveWayIfSilent() {
      if (isSilent && section != null && section.holdsUpOthers()) {
        end(Ending.CUT_OFF, 0);
      }
    }

    @Override
    public void end(Ending ending, long missingBytes) {
      if (!open.remove(this)) {
        return;
      }
      releaseOutput();
      if (ending != Ending.COMPLETE) {
        status.mark(origin.id(), FlowMark.DROPPED);
        status.lost(
            "the stream from %s was cut off at offset %d: %s"
                .formatted(origin, offset, ending.describe()));
      }
    }

    UncheckedIOException gap() {
      return new UncheckedIOException(
          new IOException(
              "data from %s was lost, so the stream stops at offset %d".formatted(origin, offset)));
    }
  }

  /**
   * A flow of files as a byte stream. A drop folder's flows never end, so each holds the output
   * only while one of its files is under way.
   */
  private final class Concatenation extends ByteStream {
    private final MessageDigest digest = FileFormat.sha256();
    private final long flow;
    private boolean inFile;
    private boolean isEndless;
    private long nextIndex;
    private long total = Long.MAX_VALUE;

    Concatenation(Origin origin) {
      super(origin, null);
      flow = origin.id();
    }

    @Override
    void take(ByteBuf body) {
      if (isWhole()) {
        return;
      }
      FileMessage message = FileFormat.read(body);
      if (message != null
          && message.index() < nextIndex
          && !(message instanceof FileMessage.Interrupted)) {
        return; // A later pass.
      } else if (message instanceof FileMessage.Piece piece && inFile == (piece.offset() > 0)) {
        inFile = true;
        digest.update(piece.bytes().nioBuffer());
        super.take(piece.bytes());
      } else if (message instanceof FileMessage.Batch batch
          && (batch.index() == nextIndex || total == Long.MAX_VALUE)) {
        for (Entry entry : batch.entries()) {
          finish(entry);
        }
        nextIndex = batch.index() + batch.entries().size();
        releaseBetweenFiles();
        markIfWhole();
      } else {
        throw gap();
      }
    }

    @Override
    public void lost(long firstMessage, long count) {
      if (!isWhole()) {
        throw gap();
      }
    }

    @Override
    public void control(ControlEvent event) {
      Manifest manifest =
          event instanceof ControlEvent.Message message ? Manifest.read(message.body()) : null;
      if (manifest != null && manifest.part() instanceof Manifest.Question question) {
        answer((ControlEvent.Message) event, question, manifest.total());
      }
      if (manifest != null && manifest.part() instanceof Manifest.Run run && !run.isOver()) {
        status.lost(
            Problem.NO_MIRROR, "the mirror of " + run.tree() + " needs a folder as its output");
      }
      if (manifest != null && manifest.flags().contains(Manifest.Flag.AGAIN)) {
        status.mark(flow, FlowMark.WILL_RETRY);
      }
      if (manifest != null && manifest.flags().contains(Manifest.Flag.MORE)) {
        isEndless = true;
        releaseBetweenFiles();
      } else if (manifest != null) {
        total = Math.min(total, manifest.total());
        Manifest.Listing listing = manifest.listing();
        List<ListedFile> files = listing == null ? List.of() : listing.files();
        // What the sender skips is listed last, and leaves no gap in the stream.
        for (int at = files.size() - 1; listing != null && at >= 0; at--) {
          FileName name = files.get(at).name();
          if (files.get(at).kind() == ListedFile.Kind.SKIPPED && listing.first() + at < total) {
            total = listing.first() + at;
            status.lost("lost " + name + ": the sender cannot send it");
          }
        }
        markIfWhole();
      }
    }

    @Override
    public void end(Ending ending, long missingBytes) {
      if (!isWhole() && ending == Ending.COMPLETE && (inFile || total != Long.MAX_VALUE)) {
        throw gap();
      }
      super.end(isWhole() ? Ending.COMPLETE : ending, missingBytes);
    }

    /** A gap would have stopped the output, so it lacks only what has yet to be sent. */
    private void answer(ControlEvent.Message message, Manifest.Question question, long end) {
      if (open.contains(this)) {
        stream.flush();
        long from = Math.max(nextIndex, question.first());
        List<Answer.Missing> missing =
            from < end ? List.of(new Answer.Missing(from, end - from, null)) : List.of();
        Answer.State state =
            stream.holdsData() && question.subject() == Manifest.Subject.SENT
                ? Answer.State.BUSY
                : Answer.State.COMPLETE;
        state = question.subject().isOfMirror() ? Answer.State.REFUSED : state;
        status.answer(message, question, new Answer(question.serial(), state, missing));
      }
    }

    private void releaseBetweenFiles() {
      if (isEndless && !inFile) {
        releaseOutput();
      }
    }

    private boolean isWhole() {
      return nextIndex >= total;
    }

    private void markIfWhole() {
      if (isWhole()) {
        status.mark(flow, FlowMark.WHOLE);
      }
    }

    private void finish(Entry entry) {
      boolean streamed = entry.kind() == Entry.Kind.STREAMED;
      if (streamed != inFile || (streamed && !Arrays.equals(digest.digest(), entry.data()))) {
        throw gap();
      }
      inFile = false;
      if (entry.kind() == Entry.Kind.INLINE) {
        super.take(Unpooled.wrappedBuffer(entry.data()));
      }
      status.base().add(Metric.FILES_RECEIVED, entry.kind() == Entry.Kind.FOLDER ? 0 : 1);
    }
  }
}
