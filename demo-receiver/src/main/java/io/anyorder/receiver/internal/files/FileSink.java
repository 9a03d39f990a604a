package io.anyorder.receiver.internal.files;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileMessage;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.receiver.internal.output.FlowSink;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Rebuilds one flow's files. Entries are numbered and pieces carry their offsets, so a loss shows
 * in what comes next, and costs only the files that it touched. Unverified messages are as good as
 * any here, since a SHA-256 covers everything that gets a name.
 */
final class FileSink implements FlowSink {
  private final Origin origin;
  private final Staging staging;
  private final Committer committer;
  private final ReceiveStatus status;

  private long nextIndex;
  private @Nullable FileName previous;
  private @Nullable IncomingFile incoming;

  /** Messages were lost, and nothing since has shown which files they held. */
  private boolean unexplainedLoss;

  FileSink(Origin origin, Staging staging, Committer committer, ReceiveStatus status) {
    this.origin = origin;
    this.staging = staging;
    this.committer = committer;
    this.status = status;
    nextIndex = origin.offset() > 0 ? -1 : 0;
  }

  @Override
  public void message(ByteBuf body, boolean verified) throws IOException {
    FileMessage message = FileFormat.read(body);
    if (message instanceof FileMessage.Piece piece) {
      add(piece, verified);
    } else if (message instanceof FileMessage.Batch batch) {
      long index = batch.index();
      for (Entry entry : batch.entries()) {
        finish(index++, entry);
      }
    } else if (message != null && verified) {
      abandon("the sender was stopped");
      status.lost(() -> origin + " was stopped before it had sent all its files");
    } else {
      unexplainedLoss = true;
    }
  }

  @Override
  public void lost(long firstMessage, long count) {
    unexplainedLoss = true;
  }

  @Override
  public void end(Ending ending) {
    boolean inFile = incoming != null;
    abandon(ending != Ending.COMPLETE ? ending.describe() : "its end never came");
    if (unexplainedLoss) {
      status.lost(
          () ->
              "lost whatever " + origin + " sent" + (previous == null ? "" : " after " + previous));
    } else if (ending == Ending.CUT_OFF && !inFile) {
      status.lost(origin::describeSilence);
    }
  }

  private void add(FileMessage.Piece piece, boolean verified) {
    IncomingFile file = incoming;
    boolean continues =
        file != null && file.index == piece.index() && file.name.equals(piece.name());
    if (file == null || !continues || piece.offset() == 0) {
      // A piece has no SHA-256 of its own, so an unverified one may not skip any entry.
      if (!verified && (file != null || piece.index() != nextIndex)) {
        unexplainedLoss = true;
        return;
      }
      abandon("part of it never came");
      skipTo(piece.index(), piece.name());
      file = new IncomingFile(piece, staging, status);
      incoming = file;
    }
    unexplainedLoss = false;
    file.add(piece);
  }

  private void finish(long index, Entry entry) throws IOException {
    IncomingFile file = incoming;
    boolean streamed = entry.kind() == Entry.Kind.STREAMED;
    if (file == null || !streamed || file.index != index) {
      abandon("part of it never came");
      file = null;
    }
    skipTo(index, entry.name());
    nextIndex = index + 1;
    previous = entry.name();
    incoming = null;
    Staging.Part part = file == null ? null : file.takeIfItIs(entry);
    if (streamed && part == null) {
      if (file == null || !file.isReportedLost()) {
        status.fileLost(entry.name(), "part of it never came, or was wrong");
      }
    } else if (!entry.name().isSafe() || entry.name().startsWith(Staging.PREFIX)) {
      status.fileLost(entry.name(), "its name is not allowed");
      if (part != null) {
        part.discard();
      }
    } else if (entry.kind() == Entry.Kind.INLINE) {
      storeInline(entry);
    } else {
      committer.commit(entry, part);
    }
  }

  private void storeInline(Entry entry) throws IOException {
    Staging.Part part = null;
    try {
      part = staging.newPart();
      part.write(ByteBuffer.wrap(entry.data()));
    } catch (IOException e) {
      if (part != null) {
        part.discard();
      }
      status.fileLost(entry.name(), Text.reason(e));
      return;
    }
    committer.commit(entry, part);
  }

  /** Reports the entries of which nothing came. Senders go in order of name, so neighbours help. */
  private void skipTo(long index, FileName name) {
    long missed = nextIndex < 0 ? (unexplainedLoss ? -1 : 0) : Math.max(0, index - nextIndex);
    if (missed != 0) {
      String place = previous == null ? "before " + name : "between " + previous + " and " + name;
      String what =
          missed < 0
              ? "whatever came"
              : missed + (missed == 1 ? " file or folder" : " files or folders");
      status.add(OutputCounter.FILES_LOST, Math.max(0, missed));
      status.lost(() -> "lost " + what + " " + place);
    }
    nextIndex = index;
    unexplainedLoss = false;
  }

  private void abandon(String why) {
    IncomingFile file = incoming;
    if (file != null) {
      incoming = null;
      previous = file.name;
      // If the sender gave it up, the next entry has the same index; that skips nothing.
      nextIndex = file.index + 1;
      file.giveUp(why);
    }
  }
}
