package io.anyorder.common.internal.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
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
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.Set;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A file of records that survives a kill at any moment; see "Record logs" in docs/wire-format.md. A
 * record is there whole or not at all, and damage costs only the records that it touches. The file
 * is locked while it is open, and private, since it tells of files that may be.
 */
public final class RecordLog implements Closeable {
  private static final int HEADER_SIZE = 2 * Integer.BYTES;
  private static final int BUFFER_BYTES = 64 << 10;

  /** The search for a record after damage tries no longer one, which bounds its work. */
  private static final int SEARCH_BYTES = 1 << 20;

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
  private final String title;
  private FileChannel file;
  private @Nullable Object fileKey;
  private long size;
  private boolean hasTitle;
  private boolean isDamaged;

  private RecordLog(Path path, String title, FileChannel file) {
    this.path = path;
    this.title = title;
    this.file = file;
  }

  /**
   * Opens or creates the file, and shows its records to the visitor. A torn tail is cut off.
   *
   * @param title the file's first line, which names its format and ends in a digit, the version. A
   *     file of an earlier version is read too, and gets this title with its next record
   * @return null if another process has the file open
   */
  public static @Nullable RecordLog open(Path path, String title, Visitor visitor)
      throws IOException {
    FileChannel file =
        FileChannel.open(
            path,
            Set.of(
                StandardOpenOption.CREATE,
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                LinkOption.NOFOLLOW_LINKS),
            Modes.atCreation(path, 0600));
    var log = new RecordLog(path, title, file);
    try {
      if (!Folders.tryLock(file)) {
        file.close();
        return null;
      }
      log.fileKey = keyOf(path);
      log.checkTitle();
      log.size = log.scan(log.start(), visitor);
      file.truncate(log.size);
      return log;
    } catch (IOException | RuntimeException e) {
      file.close();
      throw new IOException(
          "cannot read " + Text.printable(path.toString()) + ": " + Text.reason(e), e);
    }
  }

  /** Whether a process that writes this title has the log open. If that cannot be told, yes. */
  public static boolean isInUse(Path path, String title) throws IOException {
    try (FileChannel file = FileChannel.open(path)) {
      try {
        return new RecordLog(path, title, file).readTitle().equals(title + "\n")
            && file.tryLock(0, Long.MAX_VALUE, true) == null;
      } catch (OverlappingFileLockException | IOException ownOrUnknown) {
        return true;
      }
    } catch (AccessDeniedException anotherUsers) {
      return true;
    }
  }

  /** The offset of the first record. */
  public long start() {
    return title.length() + 1L;
  }

  public long size() {
    return size;
  }

  /** Whether any record had to be skipped. A tail that a crash has torn is not damage. */
  public boolean isDamaged() {
    return isDamaged;
  }

  /** False if someone has deleted the file, or put another in its place. */
  public boolean exists() {
    try {
      return Objects.equals(keyOf(path), fileKey);
    } catch (IOException gone) {
      return false;
    }
  }

  /** Returns the record's offset. */
  public long append(ByteBuf record) throws IOException {
    ByteBuffer framed = ByteBuffer.allocate(HEADER_SIZE + record.readableBytes());
    framed.putInt(record.readableBytes()).putInt(checksum(record)).put(record.nioBuffer());
    long offset = size;
    try {
      writeTitle();
      write(framed.flip(), offset);
    } catch (IOException e) {
      file.truncate(offset);
      throw e;
    }
    size += framed.capacity();
    return offset;
  }

  /** Visits the records from an offset on, and returns the offset after the last one visited. */
  public long scan(long from, Visitor visitor) throws IOException {
    long end = file.size();
    DataInputStream in = streamAt(from, end);
    long at = from;
    for (boolean goesOn = true; goesOn && end - at >= HEADER_SIZE; ) {
      int length = in.readInt();
      int checksum = in.readInt();
      boolean fits = length > 0 && length <= end - at - HEADER_SIZE;
      ByteBuf record = Unpooled.wrappedBuffer(in.readNBytes(fits ? length : 0));
      if (fits && checksum(record) == checksum) {
        goesOn = visitor.visit(at, record);
        at += HEADER_SIZE + length;
      } else {
        long next = findRecord(at + 1, end);
        isDamaged |= next < end || !isTorn(read(at, end), end - at);
        goesOn = next < end;
        at = goesOn ? next : at;
        in = streamAt(at, end);
      }
    }
    return at;
  }

  public void sync() throws IOException {
    file.force(false);
  }

  /** Replaces all records in one step, durably. It makes the file's own folder if that has gone. */
  public void rewrite(Contents contents) throws IOException {
    Path folder = requireNonNull(path.toAbsolutePath().getParent());
    if (!Files.isDirectory(folder)) {
      Files.createDirectory(folder);
    }
    Path temporary = path.resolveSibling(path.getFileName() + ".new");
    Files.deleteIfExists(temporary);
    try (RecordLog next = requireNonNull(open(temporary, title, (offset, record) -> true))) {
      next.writeTitle();
      contents.appendTo(next);
      next.sync();
      Files.move(
          temporary, path, StandardCopyOption.ATOMIC_MOVE, StandardCopyOption.REPLACE_EXISTING);
      FileChannel old = file;
      file = next.file;
      fileKey = next.fileKey;
      size = next.size;
      hasTitle = true;
      next.file = old;
    } finally {
      Files.deleteIfExists(temporary);
    }
    Folders.trySync(folder);
    // The folder may be new too.
    Folders.trySync(folder.resolve(".."));
  }

  public void delete() throws IOException {
    Files.deleteIfExists(path);
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  private void checkTitle() throws IOException {
    String found = readTitle();
    String format = title.substring(0, title.length() - 1);
    boolean isVersion = found.matches("\\Q" + format + "\\E[1-9][0-9\n]");
    hasTitle = found.equals(title + "\n");
    if (isVersion && (found.compareTo(title + "\n") > 0 || !found.endsWith("\n"))) {
      throw new IOException("it is from a later release; move it away to start afresh");
    }
    isDamaged = !isVersion && !title.startsWith(found);
  }

  private String readTitle() throws IOException {
    return read(0, start()).toString(ISO_8859_1);
  }

  private void writeTitle() throws IOException {
    if (!hasTitle) {
      write(ByteBuffer.wrap((title + "\n").getBytes(ISO_8859_1)), 0);
      hasTitle = true;
    }
  }

  /** The offset of the first valid record from there on, or the end. */
  private long findRecord(long from, long end) throws IOException {
    for (long start = from; start < end; start += SEARCH_BYTES) {
      ByteBuf bytes = read(start, end);
      for (int at = 0; at < Math.min(SEARCH_BYTES, bytes.capacity() - HEADER_SIZE); at++) {
        int length = bytes.getInt(at);
        if (length > 0
            && length <= Math.min(SEARCH_BYTES, bytes.capacity() - at - HEADER_SIZE)
            && checksum(bytes.slice(at + HEADER_SIZE, length)) == bytes.getInt(at + 4)) {
          return start + at;
        }
      }
    }
    return end;
  }

  /** A crash leaves a record that is cut short, or zeros. A wrong length alone is damage. */
  private static boolean isTorn(ByteBuf tail, long tailLength) {
    ByteBuf body = tail.slice(HEADER_SIZE, tail.capacity() - HEADER_SIZE);
    return tail.forEachByte(value -> value == 0) < 0
        || (tail.getInt(0) > tailLength - HEADER_SIZE && checksum(body) != tail.getInt(4));
  }

  private ByteBuf read(long from, long end) throws IOException {
    int length = (int) Math.min(end - from, 2 * SEARCH_BYTES + HEADER_SIZE);
    return Unpooled.wrappedBuffer(streamAt(from, end).readNBytes(length));
  }

  private DataInputStream streamAt(long from, long end) throws IOException {
    int bufferBytes = (int) Math.max(1, Math.min(BUFFER_BYTES, end - from));
    return new DataInputStream(
        new BufferedInputStream(Channels.newInputStream(file.position(from)), bufferBytes));
  }

  private void write(ByteBuffer bytes, long offset) throws IOException {
    while (bytes.hasRemaining()) {
      file.write(bytes, offset + bytes.position());
    }
  }

  private static @Nullable Object keyOf(Path path) throws IOException {
    return Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
        .fileKey();
  }

  private static int checksum(ByteBuf record) {
    var crc = new CRC32C();
    crc.update(record.nioBuffer());
    return (int) crc.getValue();
  }
}
