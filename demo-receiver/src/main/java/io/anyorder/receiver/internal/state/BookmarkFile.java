package io.anyorder.receiver.internal.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.DiskTask;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.RecordLog;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Bookmarks;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A receiver's bookmarks, which a thread of its own copies to the disk. Trouble there costs one
 * warning, and never stops the receiver.
 */
public final class BookmarkFile implements Bookmarks {
  /** The names of these files begin with this. */
  public static final String PREFIX = "flows-";

  private static final String TITLE = "anyorder flows 1";
  private static final int RUN = 0;
  private static final int KEEP = 1;
  private static final int FORGET = 2;
  private static final long WRITE_MILLIS = 100;

  /** A write is enough against a kill. Only a power cut needs the sync, which costs more. */
  private static final int WRITES_PER_SYNC = 5;

  private static final long SLACK_BYTES = 1 << 20;

  private record Key(long id, int code) {
    static Key of(Bookmark.Identity flow) {
      return new Key(flow.id(), flow.code());
    }
  }

  private final Status status;
  private final Thread thread = new Thread(this::work, "anyorder-bookmarks");
  private final CountDownLatch closing = new CountDownLatch(1);

  // Guarded by this, which is never held during a disk access.
  private final Map<Key, Bookmark> bookmarks = new LinkedHashMap<>();
  private final Set<Key> changed = new HashSet<>();
  private long firstFreshEpoch;

  // Used by one thread at a time.
  private Path path;
  private @Nullable RecordLog log;
  private boolean isInUse;
  private boolean isBehind;
  private boolean needsSync;
  private boolean hasWarned;
  private long rewriteAt;

  /** Reads the file, or the first beside it that no other receiver has open. */
  public BookmarkFile(Path first, Status status) {
    this.status = status;
    path = first;
    try {
      makeFolder();
      for (int number = 2; (log = RecordLog.open(path, TITLE, this::read)) == null; number++) {
        path = first.resolveSibling(first.getFileName() + "-" + number);
      }
      if (log.isDamaged()) {
        status.warn(
            Problem.RECORDS,
            Text.printable(path.toString())
                + " is damaged, so earlier flows are in doubt: they may be delivered again, or be reported as lost");
      }
      if (isInUse) {
        status.warn(
            Problem.RECORDS,
            "the last run was killed, so its last second is in doubt: what came then may be delivered again, or be reported as lost");
      }
      isInUse = true;
      thread.setDaemon(true);
      attempt(this::rewrite);
      thread.start();
    } catch (IOException e) {
      warn(e);
    }
  }

  /** The folder for it below an output folder, where no sender's name can reach. */
  public static Path folderBelow(Path out) {
    return out.resolve(FileName.KEEP_FOLDER);
  }

  /** Receivers with other addresses or another key get another name, which betrays neither. */
  public static String nameFor(List<InetSocketAddress> listen, @Nullable SharedKey key) {
    MessageDigest digest = FileFormat.sha256();
    digest.update((PREFIX + "\n").getBytes(UTF_8));
    listen.stream()
        .map(address -> address.getHostString() + " " + address.getPort() + "\n")
        .sorted()
        .forEach(line -> digest.update(line.getBytes(UTF_8)));
    return PREFIX
        + HexFormat.of().formatHex(digest.digest(key == null ? new byte[0] : key.toBytes()), 0, 8);
  }

  @Override
  public synchronized List<Bookmark> all() {
    return List.copyOf(bookmarks.values());
  }

  @Override
  public synchronized long firstFreshEpoch() {
    return firstFreshEpoch;
  }

  @Override
  public synchronized void keep(Bookmark bookmark) {
    bookmarks.put(Key.of(bookmark.flow()), bookmark);
    noteChange(bookmark.flow());
  }

  @Override
  public synchronized void forget(Bookmark.Identity flow, long epoch) {
    firstFreshEpoch = Math.max(firstFreshEpoch, epoch);
    bookmarks.remove(Key.of(flow));
    noteChange(flow);
  }

  /** Call it after the outputs have closed. A file that says nothing is deleted. */
  public void close() throws InterruptedException {
    closing.countDown();
    thread.join();
    if (log == null) {
      return;
    }
    isInUse = false;
    try (RecordLog last = log) {
      if (isEmpty()) {
        last.delete();
        Folders.deleteIfEmpty(requireNonNull(path.getParent()));
      } else {
        rewrite();
      }
    } catch (IOException e) {
      warn(e);
    }
  }

  private void noteChange(Bookmark.Identity flow) {
    if (log != null) {
      changed.add(Key.of(flow));
    }
  }

  private synchronized boolean isEmpty() {
    return bookmarks.isEmpty() && firstFreshEpoch == 0;
  }

  private void work() {
    try {
      for (long turn = 1; !closing.await(WRITE_MILLIS, TimeUnit.MILLISECONDS); turn++) {
        attempt(this::append);
        if (turn % WRITES_PER_SYNC == 0) {
          attempt(this::sync);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void append() throws IOException {
    for (ByteBuf record : takeRecords(changed)) {
      requireNonNull(log).append(record);
      needsSync = true;
    }
  }

  private void sync() throws IOException {
    RecordLog open = requireNonNull(log);
    if (isBehind || open.size() > rewriteAt || (!isEmpty() && !open.exists())) {
      rewrite();
    } else if (needsSync) {
      needsSync = false;
      open.sync();
    }
  }

  private void rewrite() throws IOException {
    RecordLog open = requireNonNull(log);
    makeFolder();
    open.rewrite(
        next -> {
          for (ByteBuf record : takeAllRecords()) {
            next.append(record);
          }
        });
    isBehind = false;
    rewriteAt = 2 * open.size() + SLACK_BYTES;
  }

  private synchronized List<ByteBuf> takeAllRecords() {
    List<ByteBuf> records = takeRecords(bookmarks.keySet());
    records.add(Unpooled.buffer().writeByte(RUN).writeBoolean(isInUse).writeLong(firstFreshEpoch));
    return records;
  }

  private synchronized List<ByteBuf> takeRecords(Collection<Key> keys) {
    List<ByteBuf> records = new ArrayList<>();
    for (Key key : keys) {
      Bookmark bookmark = bookmarks.get(key);
      ByteBuf record = Unpooled.buffer().writeByte(bookmark == null ? FORGET : KEEP);
      record.writeLong(key.id).writeByte(key.code);
      records.add(
          bookmark == null
              ? record.writeLong(firstFreshEpoch)
              : BookmarkFormat.write(bookmark, record));
    }
    changed.clear();
    return records;
  }

  private synchronized boolean read(long unusedOffset, ByteBuf record) throws IOException {
    int kind = record.readByte();
    if (kind == RUN) {
      isInUse = record.readBoolean();
    } else {
      var key = new Key(record.readLong(), record.readByte());
      if (kind == KEEP) {
        bookmarks.put(key, BookmarkFormat.read(key.id, key.code, record));
        return true;
      }
      bookmarks.remove(key);
    }
    firstFreshEpoch = Math.max(firstFreshEpoch, record.readLong());
    return true;
  }

  private void makeFolder() throws IOException {
    Path folder = requireNonNull(path.getParent());
    if (Files.isSymbolicLink(folder)) {
      throw new IOException("its folder is a symbolic link");
    }
    Files.createDirectories(folder);
  }

  private void attempt(DiskTask write) {
    try {
      write.run();
    } catch (IOException e) {
      isBehind = true;
      warn(e);
    }
  }

  private void warn(IOException cause) {
    if (!hasWarned) {
      hasWarned = true;
      status.warn(
          Problem.RECORDS,
          "cannot write %s, so a restart will forget what was delivered: %s"
              .formatted(Text.printable(path.toString()), Text.reason(cause)));
    }
  }
}
