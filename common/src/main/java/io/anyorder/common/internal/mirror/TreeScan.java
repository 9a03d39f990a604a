package io.anyorder.common.internal.mirror;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Finds what is in a tree. It follows no link, leaves out the daemons' own files, and reads a file
 * only if its stamp has changed.
 */
public final class TreeScan {
  /** A file that changed this lately may change again within the same tick of its clock. */
  private static final long TICK_MILLIS = 2000;

  private static final long MOUNT_POINT = 1;
  private static final int TYPE_BITS = 0170000;
  private static final Map<Integer, Item.Kind> KINDS =
      Map.of(0040000, Item.Kind.FOLDER, 0100000, Item.Kind.FILE, 0120000, Item.Kind.LINK);

  private record Stat(
      int mode, long size, long modified, FileTime changed, long inode, long device) {
    static Stat of(Path path) throws IOException {
      Map<String, Object> all =
          Files.readAttributes(
              path, "unix:mode,size,lastModifiedTime,ctime,ino,dev", LinkOption.NOFOLLOW_LINKS);
      return new Stat(
          (int) requireNonNull(all.get("mode")),
          (long) requireNonNull(all.get("size")),
          ((FileTime) requireNonNull(all.get("lastModifiedTime"))).to(TimeUnit.NANOSECONDS),
          (FileTime) requireNonNull(all.get("ctime")),
          (long) requireNonNull(all.get("ino")),
          (long) requireNonNull(all.get("dev")));
    }

    /** It is even, and never 0. A device's number may change with a reboot, so it is left out. */
    long stamp() {
      long hash = mode;
      for (long part : new long[] {size, modified, changed.to(TimeUnit.NANOSECONDS), inode}) {
        hash = Long.rotateLeft((hash ^ part) * 0x9E3779B97F4A7C15L, 29);
      }
      return hash << 2 | 2;
    }
  }

  /** What could not be read is here with the kind OTHER. */
  public final NavigableMap<FileName, Item> items = new TreeMap<>();

  public final Map<FileName, IOException> failures = new HashMap<>();

  private final Function<FileName, List<Item>> known;
  private final BooleanSupplier isStopping;
  private final MessageDigest digest = FileFormat.sha256();
  private final ByteBuffer buffer = ByteBuffer.allocate(256 << 10);

  /** {@code known} gives what earlier scans have found under a name. */
  public TreeScan(Function<FileName, List<Item>> known, BooleanSupplier isStopping) {
    this.known = known;
    this.isStopping = isStopping;
  }

  /** For what this process has just written, and so need not read. */
  public static long stampOf(Path path) throws IOException {
    return Stat.of(path).stamp();
  }

  /** Whether a scan found this folder on another file system than its parent. */
  public static boolean isMountPoint(Item item) {
    return (item.local().stamp() & MOUNT_POINT) != 0;
  }

  /** A root that does not exist gives no item. */
  public TreeScan run(Path root, FileName name) throws IOException {
    visit(root, name, null);
    return this;
  }

  private void visit(Path path, FileName name, @Nullable Stat parent) throws IOException {
    checkLimits();
    List<Path> children = new ArrayList<>(0);
    Stat stat;
    try {
      stat = Stat.of(path);
      if (name.length() > FileName.MAX_BYTES) {
        throw new IOException("its name is too long");
      }
      Item item = itemOf(path, name, stat, parent != null && parent.device != stat.device);
      if (item.isFolder()) {
        try (DirectoryStream<Path> listing = Files.newDirectoryStream(path)) {
          listing.forEach(children::add);
        } catch (DirectoryIteratorException e) {
          throw requireNonNull(e.getCause());
        }
      }
      items.put(item.name(), item);
    } catch (NoSuchFileException removed) {
      return;
    } catch (IOException e) {
      checkLimits();
      items.put(name, Item.bare(name));
      failures.put(name, e);
      return;
    }
    for (Path child : children) {
      FileName part = FileName.lastPartOf(child);
      if (!part.startsWith(FileName.OWN_PREFIX)) {
        visit(child, name.child(part), stat);
      }
    }
  }

  private void checkLimits() throws IOException {
    if (isStopping.getAsBoolean()) {
      throw new InterruptedIOException("stopped");
    }
    IndexFile.checkCount(items.size());
  }

  private Item itemOf(Path path, FileName name, Stat stat, boolean isMountPoint)
      throws IOException {
    long stamp = stat.stamp() | (isMountPoint ? MOUNT_POINT : 0);
    for (Item earlier : known.apply(name)) {
      if (earlier.local().stamp() == stamp) {
        return earlier;
      }
    }
    Item.Kind kind = KINDS.getOrDefault(stat.mode & TYPE_BITS, Item.Kind.OTHER);
    boolean isFile = kind == Item.Kind.FILE;
    boolean isSettled =
        !isFile || System.currentTimeMillis() - stat.changed.toMillis() > TICK_MILLIS;
    return new Item(
        name,
        kind,
        kind == Item.Kind.LINK ? 0777 : stat.mode & 0777,
        stat.modified,
        isFile ? stat.size : 0,
        isFile ? contentOf(path, stat) : null,
        kind == Item.Kind.LINK ? LinkTargets.read(path) : null,
        new Item.Local(isSettled ? stamp : 0, 0, 0));
  }

  private Content contentOf(Path path, Stat before) throws IOException {
    digest.reset();
    try (FileChannel file = FileChannel.open(path, LinkOption.NOFOLLOW_LINKS)) {
      while (file.read(buffer.clear()) > 0) {
        digest.update(buffer.flip());
        checkLimits();
      }
    }
    if (!Stat.of(path).equals(before)) {
      throw new IOException("it changed while it was being read");
    }
    return Content.of(digest.digest());
  }
}
