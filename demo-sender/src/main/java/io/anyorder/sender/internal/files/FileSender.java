package io.anyorder.sender.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.common.internal.files.Holes;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.sender.internal.source.FlowWriter;
import io.anyorder.status.Metric;
import io.anyorder.status.Progress;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Turns files and folders into messages, in constant memory. */
public final class FileSender {
  /** Keeps a batch within about one packet, so that one lost packet loses few files. */
  private static final int BATCH_BYTES = 1000;

  /** An estimate of an entry's flags, lengths and time. */
  private static final int ENTRY_OVERHEAD = 8;

  /** The bytes of a file that are to be sent. They may become fewer while it is being sent. */
  interface Wanted {
    RangeSet of(long size) throws InterruptedException;
  }

  private final FlowWriter writer;
  private final FileCompressor compressor;
  private final boolean isFromDropFolder;
  private final Status status;
  private final BooleanSupplier hasLinkFailed;
  private final List<Entry> batch = new ArrayList<>();
  private int batchBytes;

  /** The index of the batch's first entry. */
  private long index;

  /**
   * @param isFromDropFolder whether a file must be the version that was listed, and is known by its
   *     digest too
   * @param hasLinkFailed abandons a long file as soon as it is true
   */
  public FileSender(
      FlowWriter writer,
      boolean compresses,
      boolean isFromDropFolder,
      Status status,
      BooleanSupplier hasLinkFailed) {
    compressor = new FileCompressor(compresses);
    this.isFromDropFolder = isFromDropFolder;
    this.hasLinkFailed = hasLinkFailed;
    this.writer = writer;
    this.status = status;
  }

  /**
   * Sends one entry; of a long file, only the needed pieces. Send a folder after its contents,
   * since writing those changes its modification time. If this throws, the receiver gets no file.
   *
   * @return the version that was sent
   */
  FileVersion send(long entryIndex, OutgoingEntry item, Wanted wanted)
      throws IOException, InterruptedException {
    if (entryIndex != index + batch.size()) {
      flush();
      index = entryIndex;
    }
    Node listed = requireNonNull(item.node());
    if (!item.isFile()) {
      add(item.listed().toEntry());
      return item.listed().version();
    }
    // The file may have been replaced by a symbolic link since it was listed.
    Node node = listed.reread();
    if (!node.isRegularFile() || (isFromDropFolder && !node.isSame(listed))) {
      throw changed();
    }
    long size = node.size();
    try (FileChannel file = FileChannel.open(node.path())) {
      boolean inline = size == 0 || (size <= FileMessage.PIECE_SIZE && !wanted.of(size).isEmpty());
      byte[] data =
          inline ? readAll(file, (int) size) : sendPieces(file, item.name(), size, wanted);
      if (file.read(ByteBuffer.allocate(1), size) > 0 || !node.isSame(node.reread())) {
        throw changed();
      }
      Entry.Kind kind = inline ? Entry.Kind.INLINE : Entry.Kind.STREAMED;
      Handling handling = node.handling().withSending(item.sending());
      add(new Entry(kind, item.name(), handling, node.modified(), size, data));
      return isFromDropFolder
          ? node.version().withDigest(inline ? FileFormat.sha256().digest(data) : data)
          : node.version();
    } finally {
      writer.activity().setFile(null);
    }
  }

  /** About how many bytes of messages that much of a file makes. */
  long estimate(OutgoingEntry item, MissingList.Need need) {
    return compressor.estimate(item, need.of(item.size()).size());
  }

  void flush() throws InterruptedException {
    if (!batch.isEmpty()) {
      ByteBuf message = writer.buffer(batchBytes + 64);
      FileFormat.writeBatch(message, index, batch);
      index += batch.size();
      batch.clear();
      batchBytes = 0;
      writer.send(compressor.apply(message, false));
    }
    writer.flush();
  }

  /** Tells the receiver that the sender stopped before it had sent everything. */
  void sendInterrupted() throws InterruptedException {
    flush();
    ByteBuf message = writer.buffer(16);
    FileFormat.writeInterrupted(message, index);
    writer.send(message);
  }

  private byte[] readAll(FileChannel file, int size) throws IOException {
    ByteBuf contents = Unpooled.wrappedBuffer(new byte[size]).clear();
    read(file, contents, 0, size);
    status.add(Metric.CONTENT_BYTES_SENT, size);
    return size == 0 ? new byte[0] : contents.array();
  }

  /** Returns the SHA-256 of the whole file. */
  private byte[] sendPieces(FileChannel file, FileName name, long size, Wanted wanted)
      throws IOException, InterruptedException {
    MessageDigest digest = FileFormat.sha256();
    String shownName = MissingList.escape(name);
    for (long offset = 0; offset < size; offset += FileMessage.PIECE_SIZE) {
      if (writer.isStopping()) {
        throw new InterruptedIOException("the sender was stopped");
      } else if (hasLinkFailed.getAsBoolean()) {
        throw new IOException("the link failed");
      }
      writer.activity().setFile(new Progress(shownName, offset, size));
      int length = (int) Math.min(FileMessage.PIECE_SIZE, size - offset);
      boolean isWanted = wanted.of(size).intersects(offset, offset + length);
      if (isWanted && !batch.isEmpty()) {
        flush();
      }
      ByteBuf message = writer.buffer(length + name.length() + 40);
      try {
        FileFormat.writePieceHeader(message, index, name, size, offset);
        read(file, message, offset, length);
        ByteBuffer bytes = message.nioBuffer(message.writerIndex() - length, length);
        boolean isHole = Holes.isMostlyZeros(bytes);
        digest.update(bytes);
        if (isWanted) {
          status.add(Metric.CONTENT_BYTES_SENT, length);
          writer.send(compressor.apply(message.retain(), isHole));
          writer.flush();
        }
      } finally {
        message.release();
      }
    }
    return digest.digest();
  }

  private void read(FileChannel file, ByteBuf into, long offset, int length) throws IOException {
    for (int done = 0; done < length; ) {
      int count = into.writeBytes(file, offset + done, length - done);
      if (count < 0) {
        throw changed();
      }
      done += count;
    }
  }

  private void add(Entry entry) throws InterruptedException {
    int bytes = ENTRY_OVERHEAD + entry.name().length() + entry.data().length;
    if (batchBytes + bytes > BATCH_BYTES) {
      flush();
    }
    batch.add(entry);
    batchBytes += bytes;
  }

  private static IOException changed() {
    return new IOException("it changed while it was being read");
  }
}
