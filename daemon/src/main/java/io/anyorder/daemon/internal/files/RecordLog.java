package io.anyorder.daemon.internal.files;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A file of records that survives a kill at any moment; see "Record logs" in docs/wire-format.md. A
 * record is there whole or not at all. The file is locked while it is open.
 */
public final class RecordLog implements Closeable {
  private static final int HEADER_SIZE = 2 * Integer.BYTES;
  private static final int BUFFER_BYTES = 64 << 10;

  /** Takes records. Each buffer is only lent. */
  public interface Visitor {
    /** Returns whether to go on. */
    boolean visit(long offset, ByteBuf record) throws IOException;
  }

  /** Writes the records of a new file. */
  public interface Contents {
    void appendTo(RecordLog log) throws IOException;
  }

  private final Path path;
  private final byte[] title;
  private FileChannel file;
  private long size;

  private RecordLog(Path path, byte[] title, FileChannel file) {
    this.path = path;
    this.title = title;
    this.file = file;
    size = title.length;
  }

  /**
   * Opens or creates the file, and shows its records to the visitor. A damaged tail is cut off.
   *
   * @param title the file's first line, which names its format and version
   * @return null if another process has the file open
   */
  public static @Nullable RecordLog open(Path path, String title, Visitor visitor)
      throws IOException {
    FileChannel file =
        FileChannel.open(
            path,
            StandardOpenOption.CREATE,
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            LinkOption.NOFOLLOW_LINKS);
    var log = new RecordLog(path, (title + "\n").getBytes(US_ASCII), file);
    try {
      if (!tryLock(file)) {
        file.close();
        return null;
      }
      log.checkTitle();
      log.size = log.scan(log.title.length, visitor);
      file.truncate(log.size);
      return log;
    } catch (IOException | RuntimeException e) {
      file.close();
      throw new IOException(
          "cannot read " + Text.printable(path.toString()) + ": " + Text.reason(e), e);
    }
  }

  public long size() {
    return size;
  }

  public boolean exists() {
    return Files.exists(path, LinkOption.NOFOLLOW_LINKS);
  }

  /** Returns the record's offset. */
  public long append(ByteBuf record) throws IOException {
    ByteBuffer framed = ByteBuffer.allocate(HEADER_SIZE + record.readableBytes());
    framed.putInt(record.readableBytes()).putInt(checksum(record)).put(record.nioBuffer());
    long offset = size;
    write(framed.flip(), offset);
    size += framed.capacity();
    return offset;
  }

  /** Visits the records from an offset on, and returns the offset after the last one visited. */
  public long scan(long from, Visitor visitor) throws IOException {
    long end = file.size();
    int bufferBytes = (int) Math.max(1, Math.min(BUFFER_BYTES, end - from));
    var in =
        new DataInputStream(
            new BufferedInputStream(Channels.newInputStream(file.position(from)), bufferBytes));
    long at = from;
    for (boolean goesOn = true; goesOn && end - at >= HEADER_SIZE; ) {
      int length = in.readInt();
      int checksum = in.readInt();
      ByteBuf record =
          length <= 0 || length > end - at - HEADER_SIZE
              ? null
              : Unpooled.wrappedBuffer(in.readNBytes(length));
      if (record == null || checksum(record) != checksum) {
        break;
      }
      goesOn = visitor.visit(at, record);
      at += HEADER_SIZE + length;
    }
    return at;
  }

  public void sync() throws IOException {
    file.force(false);
  }

  /** Replaces all records in one step, durably. */
  public void rewrite(Contents contents) throws IOException {
    Path temporary = path.resolveSibling(path.getFileName() + ".new");
    Files.deleteIfExists(temporary);
    try (RecordLog next =
        open(temporary, new String(title, US_ASCII).strip(), (offset, record) -> true)) {
      contents.appendTo(requireNonNull(next));
      next.sync();
      Files.move(
          temporary, path, StandardCopyOption.ATOMIC_MOVE, StandardCopyOption.REPLACE_EXISTING);
      FileChannel old = file;
      file = next.file;
      size = next.size;
      next.file = old;
    } finally {
      Files.deleteIfExists(temporary);
    }
  }

  public void delete() throws IOException {
    Files.deleteIfExists(path);
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  private void checkTitle() throws IOException {
    byte[] found = Channels.newInputStream(file).readNBytes(title.length);
    if (!Arrays.equals(found, 0, found.length, title, 0, found.length)) {
      throw new IOException("it is damaged, or from a later release; move it away to start afresh");
    } else if (found.length < title.length) {
      write(ByteBuffer.wrap(title), 0);
    }
  }

  private void write(ByteBuffer bytes, long offset) throws IOException {
    while (bytes.hasRemaining()) {
      file.write(bytes, offset + bytes.position());
    }
  }

  private static boolean tryLock(FileChannel file) {
    try {
      return file.tryLock() != null;
    } catch (OverlappingFileLockException inThisProcess) {
      return false;
    } catch (IOException noLocksHere) {
      return true;
    }
  }

  private static int checksum(ByteBuf record) {
    var crc = new CRC32C();
    crc.update(record.nioBuffer());
    return (int) crc.getValue();
  }
}
