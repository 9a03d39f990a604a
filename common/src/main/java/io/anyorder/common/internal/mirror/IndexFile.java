package io.anyorder.common.internal.mirror;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.Modes;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.security.DigestOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.zip.Deflater;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipException;

/**
 * The one layout of a run's changes and of both ends' records. "Mirrors" in docs/wire-format.md
 * says what {@code runs}, {@code mark} and {@code removed} mean in each.
 *
 * @param run the latest run that changed the tree. A run is known by its time in milliseconds
 * @param digest that of the whole tree after that run
 */
public record IndexFile(
    long run,
    long salt,
    Content digest,
    RangeSet runs,
    long mark,
    Collection<Item> items,
    Collection<Item> removed) {
  /** The last part of the name under which a run's changes are sent. */
  public static final FileName CHANGES = FileName.of(FileName.OWN_PREFIX + "changes");

  /** An item takes an end up to a kilobyte, and half of a receiver's heap may hold packets. */
  private static final long MAX_ITEMS = Runtime.getRuntime().maxMemory() / 2000;

  /** Above any run. */
  public static final long END_OF_TIME = 1L << 50;

  private static final byte[] TITLE = "anyorder mirror 1\n".getBytes(US_ASCII);
  private static final int BUFFER_BYTES = 64 << 10;

  /** The id that a tree's flows give as their journal's. */
  public static long idOf(FileName tree) {
    return Content.of(FileFormat.sha256().digest(tree.bytes())).first() | 1;
  }

  /** Fails before the heap would. */
  static void checkCount(int items) throws IOException {
    if (items > MAX_ITEMS) {
      throw new IOException(
          "this heap holds a mirror of %,d files and folders at most; raise -Xmx"
              .formatted(MAX_ITEMS));
    }
  }

  /** The items must be in the order of their names. */
  public static Content digestOf(Collection<Item> items) {
    var digest = FileFormat.sha256();
    try (var out = buffered(new DigestOutputStream(OutputStream.nullOutputStream(), digest))) {
      for (Item item : items) {
        item.write(out);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return Content.of(digest.digest());
  }

  /** Replaces the file in one step, durably. */
  public void write(Path path) throws IOException {
    Path draft = path.resolveSibling(path.getFileName() + ".new");
    var options =
        Set.of(
            StandardOpenOption.CREATE,
            StandardOpenOption.TRUNCATE_EXISTING,
            StandardOpenOption.WRITE);
    try (FileChannel file = FileChannel.open(draft, options, Modes.atCreation(draft, 0600))) {
      OutputStream plain = Channels.newOutputStream(file);
      plain.write(TITLE);
      try (var zipped = new QuickGzip(plain)) {
        writeBody(buffered(zipped));
        zipped.finish();
        file.force(false);
      }
    }
    Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
    Folders.trySync(Objects.requireNonNull(path.toAbsolutePath().getParent()));
  }

  /** Throws {@link DamagedException} unless it is whole, and of this version. */
  public static IndexFile read(Path path) throws IOException {
    try (var plain = Files.newInputStream(path)) {
      if (!Arrays.equals(plain.readNBytes(TITLE.length), TITLE)) {
        throw new DamagedException("it is damaged, or from a later release");
      }
      try (var in =
          new DataInputStream(
              new BufferedInputStream(new GZIPInputStream(plain, BUFFER_BYTES), BUFFER_BYTES))) {
        IndexFile file = readBody(in);
        // The checksum is at the end.
        Objects.checkIndex(in.read() + 1, 1);
        return file;
      } catch (EOFException | ZipException | IndexOutOfBoundsException e) {
        throw new DamagedException("it is damaged");
      }
    }
  }

  private void writeBody(DataOutputStream out) throws IOException {
    out.writeLong(run);
    out.writeLong(salt);
    out.write(digest.bytes());
    out.writeLong(mark);
    out.writeInt(runs.runCount());
    for (RangeSet.Range range : runs.ranges()) {
      out.writeLong(range.start());
      out.writeLong(range.end());
    }
    for (Collection<Item> list : List.of(items, removed)) {
      out.writeInt(list.size());
      for (Item item : list) {
        item.write(out);
        out.writeLong(item.local().stamp());
        out.writeLong(item.local().changedIn());
        out.writeLong(item.local().contentIn());
      }
    }
    out.flush();
  }

  private static IndexFile readBody(DataInputStream in) throws IOException {
    long run = readTime(in);
    long salt = in.readLong();
    var digest = new Content(in.readLong(), in.readLong(), in.readLong(), in.readLong());
    long mark = in.readLong();
    var runs = new RangeSet();
    for (int left = readCount(in); left > 0; left--) {
      runs.add(readTime(in), readTime(in));
    }
    return new IndexFile(run, salt, digest, runs, mark, readItems(in), readItems(in));
  }

  private static List<Item> readItems(DataInputStream in) throws IOException {
    List<Item> items = new ArrayList<>();
    for (int left = readCount(in); left > 0; left--) {
      items.add(Item.read(in).with(new Item.Local(in.readLong(), in.readLong(), in.readLong())));
    }
    return items;
  }

  private static long readTime(DataInputStream in) throws IOException {
    return Objects.checkIndex(in.readLong(), END_OF_TIME);
  }

  private static int readCount(DataInputStream in) throws IOException {
    int count = in.readInt();
    checkCount(count);
    return count;
  }

  private static DataOutputStream buffered(OutputStream out) {
    return new DataOutputStream(new BufferedOutputStream(out, BUFFER_BYTES));
  }

  /** The file cannot be read, however often that is tried. */
  public static final class DamagedException extends IOException {
    private static final long serialVersionUID = 1;

    DamagedException(String reason) {
      super(reason);
    }
  }

  /** Most of an index is digests, on which more effort is wasted. */
  private static final class QuickGzip extends GZIPOutputStream {
    QuickGzip(OutputStream out) throws IOException {
      super(out, BUFFER_BYTES);
      def.setLevel(Deflater.BEST_SPEED);
    }
  }
}
