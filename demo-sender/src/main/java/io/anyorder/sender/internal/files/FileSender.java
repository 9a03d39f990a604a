package io.anyorder.sender.internal.files;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileMessage;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.MissingList;
import io.anyorder.daemon.internal.status.FileProgress;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.sender.internal.source.MessageWriter;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermission;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** Turns files and folders into messages, in constant memory. */
final class FileSender {
  /** Keeps a batch within about one packet, so that one lost packet loses few files. */
  private static final int BATCH_BYTES = 1000;

  /** An estimate of an entry's flags, lengths and time. */
  private static final int ENTRY_OVERHEAD = 8;

  private final MessageWriter writer;
  private final FileCompressor compressor;
  private final AtomicLong bytesRead;
  private final BooleanSupplier hasLinkFailed;
  private final List<Entry> batch = new ArrayList<>();
  private int batchBytes;

  /** The index of the batch's first entry. */
  private long index;

  /** Sending a long file is abandoned as soon as {@code hasLinkFailed} is true. */
  FileSender(
      MessageWriter writer,
      boolean compresses,
      AtomicLong bytesRead,
      BooleanSupplier hasLinkFailed) {
    compressor = new FileCompressor(compresses);
    this.hasLinkFailed = hasLinkFailed;
    this.writer = writer;
    this.bytesRead = bytesRead;
  }

  /**
   * Sends one entry; of a long file, only the needed pieces. Send a folder after its contents,
   * since writing those changes its modification time. If this throws, the receiver gets no file.
   */
  void send(long entryIndex, Item item, MissingList.Need need)
      throws IOException, InterruptedException {
    if (entryIndex != index + batch.size()) {
      flush();
      index = entryIndex;
    }
    if (item.isFolder()) {
      add(item.toListingEntry());
      return;
    }
    Path path = item.path();
    // The file may have been replaced by a symbolic link since it was listed.
    BasicFileAttributes attributes =
        Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
    if (!attributes.isRegularFile()
        || (item.expectedAttributes() != null && !isSame(item.expectedAttributes(), attributes))) {
      throw changed();
    }
    boolean executable = isExecutable(path);
    long size = attributes.size();
    try (FileChannel file = FileChannel.open(path)) {
      boolean inline = size <= FileMessage.PIECE_SIZE;
      byte[] data =
          inline ? readAll(file, (int) size) : sendPieces(file, item.name(), size, need.of(size));
      if (file.read(ByteBuffer.allocate(1), size) > 0 || !isUnchanged(path, attributes)) {
        throw changed();
      }
      Entry.Kind kind = inline ? Entry.Kind.INLINE : Entry.Kind.STREAMED;
      add(new Entry(kind, item.name(), executable, nanos(attributes), size, data));
    } finally {
      writer.setFileUnderWay(null);
    }
  }

  /** About how many bytes of messages that much of a file makes. */
  long estimate(Item item, MissingList.Need need) {
    return compressor.estimate(item, need.of(item.size()).size());
  }

  void flush() throws InterruptedException {
    if (!batch.isEmpty()) {
      ByteBuf message = writer.buffer(batchBytes + 64);
      FileFormat.writeBatch(message, index, batch);
      index += batch.size();
      batch.clear();
      batchBytes = 0;
      writer.send(compressor.apply(message));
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

  static boolean isUnchanged(Path path, BasicFileAttributes before) throws IOException {
    return isSame(before, Files.readAttributes(path, BasicFileAttributes.class));
  }

  static boolean isSame(BasicFileAttributes before, BasicFileAttributes now) {
    return now.size() == before.size()
        && now.lastModifiedTime().equals(before.lastModifiedTime())
        && Objects.equals(now.fileKey(), before.fileKey());
  }

  private byte[] readAll(FileChannel file, int size) throws IOException {
    ByteBuf contents = Unpooled.wrappedBuffer(new byte[size]).clear();
    read(file, contents, 0, size);
    bytesRead.addAndGet(size);
    return size == 0 ? new byte[0] : contents.array();
  }

  /** Returns the SHA-256 of the whole file. */
  private byte[] sendPieces(FileChannel file, FileName name, long size, RangeSet wanted)
      throws IOException, InterruptedException {
    flush();
    MessageDigest digest = FileFormat.sha256();
    String shownName = name.text();
    for (long offset = 0; offset < size; offset += FileMessage.PIECE_SIZE) {
      if (writer.isStopping()) {
        throw new InterruptedIOException("stopped by a signal");
      } else if (hasLinkFailed.getAsBoolean()) {
        throw new IOException("the link failed");
      }
      writer.setFileUnderWay(new FileProgress(shownName, offset, size));
      int length = (int) Math.min(FileMessage.PIECE_SIZE, size - offset);
      ByteBuf message = writer.buffer(length + name.length() + 40);
      try {
        FileFormat.writePieceHeader(message, index, name, size, offset);
        read(file, message, offset, length);
        digest.update(message.nioBuffer(message.writerIndex() - length, length));
        if (wanted.intersects(offset, offset + length)) {
          bytesRead.addAndGet(length);
          writer.send(compressor.apply(message.retain()));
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

  static long nanos(BasicFileAttributes attributes) {
    return attributes.lastModifiedTime().to(TimeUnit.NANOSECONDS);
  }

  private static boolean isExecutable(Path path) throws IOException {
    PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
    return view != null
        && view.readAttributes().permissions().contains(PosixFilePermission.OWNER_EXECUTE);
  }
}
