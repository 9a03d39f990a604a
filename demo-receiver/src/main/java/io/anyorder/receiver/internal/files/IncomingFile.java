package io.anyorder.receiver.internal.files;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileMessage;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/** A long file on its way. After a hole it keeps only its name. */
final class IncomingFile {
  final long index;
  final FileName name;
  private final ReceiveStatus status;
  private final MessageDigest digest = FileFormat.sha256();
  private Staging.@Nullable Part part;
  private long expected;
  private boolean reported;

  IncomingFile(FileMessage.Piece first, Staging staging, ReceiveStatus status) {
    this.status = status;
    index = first.index();
    name = first.name();
    try {
      part = first.offset() == 0 ? staging.newPart() : null;
    } catch (IOException e) {
      giveUp(Text.reason(e));
    }
  }

  void add(FileMessage.Piece piece) {
    if (part == null || piece.offset() != part.size()) {
      drop();
      return;
    }
    digest.update(piece.bytes().nioBuffer());
    try {
      part.write(piece.bytes().nioBuffer());
      expect(Math.max(0, piece.size() - part.size()));
    } catch (IOException e) {
      giveUp(Text.reason(e));
    }
  }

  void giveUp(String why) {
    drop();
    if (!reported) {
      reported = true;
      status.fileLost(name, why);
    }
  }

  Staging.@Nullable Part takeIfItIs(Entry entry) {
    if (part == null || !MessageDigest.isEqual(digest.digest(), entry.data())) {
      drop();
    }
    expect(0);
    return part;
  }

  boolean isReportedLost() {
    return reported;
  }

  private void drop() {
    if (part != null) {
      part.discard();
      part = null;
    }
    expect(0);
  }

  private void expect(long bytes) {
    status.add(OutputCounter.BYTES_EXPECTED, bytes - expected);
    expected = bytes;
  }
}
