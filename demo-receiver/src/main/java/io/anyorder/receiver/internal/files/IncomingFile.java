package io.anyorder.receiver.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Holes;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.receiver.internal.state.PartMap;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.MessageDigest;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A long file that is arriving. Its pieces may come in any order, and some may be left from an
 * earlier send, whose file may have been different. Only its SHA-256 decides, so nothing else is
 * trusted.
 */
final class IncomingFile {
  /** How much is read back in one step. */
  private static final int STEP_BYTES = 1 << 20;

  /** The result of a step of checking. */
  enum Check {
    /** Nothing can be done until more comes. */
    WAITING,
    CHECKING,
    VERIFIED
  }

  final PartMap map;
  final Staging.Part part;
  private final PartialFileStore keep;

  /** The bytes that came in verified blocks since the last checkpoint. */
  private final RangeSet fresh = new RangeSet();

  private final RangeSet unmapped = new RangeSet();
  private final MessageDigest digest = FileFormat.sha256();
  private long hashed;

  /** The entry to check against. The map's may be that of an earlier send. */
  private @Nullable Entry entry;

  private boolean isMapCurrent;
  private boolean hasFailedCheck;
  private boolean hasNewerCopy;
  private boolean isStalled;

  /** Takes over what is kept of a file with this name and size. */
  IncomingFile(FileName name, long size, Staging staging, PartialFileStore keep)
      throws IOException {
    this.keep = keep;
    part = staging.newPart();
    PartMap kept = keep.find(name);
    map = kept != null && kept.size == size && adopt(kept) ? kept : new PartMap(name, size);
  }

  @Nullable Entry entry() {
    return entry;
  }

  /** Whether a file of its name and size has been verified since its own last piece. */
  boolean hasNewerCopy() {
    return hasNewerCopy;
  }

  void markNewerCopy() {
    hasNewerCopy = true;
  }

  /** Whether the file's flow is silent. */
  boolean isStalled() {
    return isStalled;
  }

  void markStalled(boolean value) {
    isStalled = value;
  }

  boolean hasFailedCheck() {
    return hasFailedCheck;
  }

  /** Whether a piece would be written. An unverified piece never replaces a verified one. */
  boolean wants(long offset, long end, boolean verified) {
    return end <= map.size
        && (verified || !fresh.intersects(offset, end))
        && keep.allowsHoles(end, map.have.size() + end - offset);
  }

  void write(long offset, ByteBuf bytes, boolean verified) throws IOException {
    long end = offset + bytes.readableBytes();
    hasNewerCopy = false;
    if (offset < hashed) {
      restartHash();
    }
    Holes.write(part.channel(), bytes.nioBuffer(), offset, sizeWithHoles(end));
    if (offset == hashed && verified) {
      digest.update(bytes.nioBuffer());
      hashed = end;
    }
    if (map.have.nextAbsent(offset) < end) {
      map.have.add(offset, end);
      unmapped.add(offset, end);
    }
    fresh.add(offset, verified ? end : offset);
  }

  void expect(Entry current) {
    Entry earlier = map.entry();
    if (earlier != null && !Arrays.equals(earlier.data(), current.data())) {
      dropAllButFresh();
    }
    entry = current;
    map.entry(current);
    isMapCurrent = false;
  }

  /** The sender may begin again now, with a file that has changed. */
  void endPass() {
    fresh.clear();
  }

  /** Hashes a little of what could not be hashed as it came. */
  Check check() throws IOException {
    boolean isReady = entry != null && isFull();
    long limit = isReady ? map.size : fresh.nextAbsent(hashed);
    if (hashed < limit) {
      ByteBuffer step = ByteBuffer.allocate((int) Math.min(STEP_BYTES, limit - hashed));
      int count = part.channel().read(step, hashed);
      digest.update(step.flip());
      hashed = count < 0 ? limit : hashed + count;
      return Check.CHECKING;
    } else if (!isReady) {
      return Check.WAITING;
    }
    boolean matches = MessageDigest.isEqual(digest.digest(), requireNonNull(entry).data());
    restartHash();
    if (!matches) {
      hasFailedCheck = true;
      fresh.remove(0, fresh.size() == map.size ? map.size : 0);
      dropAllButFresh();
      return Check.WAITING;
    }
    part.channel().truncate(map.size);
    return Check.VERIFIED;
  }

  /** Fills its gaps from another incomplete copy, and returns whether that had anything. */
  boolean borrow(PartMap other, Path data) throws IOException {
    Entry theirs = other.entry();
    if (other.size != map.size
        || (entry != null && theirs != null && !Arrays.equals(entry.data(), theirs.data()))) {
      return false;
    }
    RangeSet wanted = map.have.gaps(0, map.size);
    other.have.gaps(0, map.size).ranges().forEach(run -> wanted.remove(run.start(), run.end()));
    try (FileChannel from = FileChannel.open(data, LinkOption.NOFOLLOW_LINKS)) {
      for (RangeSet.Range run : wanted.ranges()) {
        map.have.add(
            run.start(),
            Holes.copy(from, part.channel(), run.start(), run.end(), sizeWithHoles(run.end())));
      }
    }
    map.entry(map.entry() != null ? map.entry() : theirs);
    isMapCurrent = false;
    return !wanted.isEmpty();
  }

  /** Brings the map on disk up to date, in case the receiver is killed. */
  void writeMap() throws IOException {
    if (!isMapCurrent || !unmapped.isEmpty()) {
      part.writeMap(isMapCurrent ? PartMap.records(unmapped) : map.write(), isMapCurrent);
      isMapCurrent = true;
      unmapped.clear();
    }
  }

  /** Leaves what it has for a later send. */
  void keepAsPartial() {
    try {
      part.finish();
      keep.put(map, part.path);
    } catch (IOException gone) {
      // There is nothing left to keep.
    }
    part.discard();
  }

  /** Where a hole takes room, the file grows only as far as it has been written. */
  private long sizeWithHoles(long end) {
    return keep.allowsHoles(map.size, 0) ? map.size : end;
  }

  private boolean isFull() {
    return map.have.size() == map.size;
  }

  private void dropAllButFresh() {
    map.have.clear();
    map.have.addAll(fresh, 0);
    map.entry(entry);
    isMapCurrent = false;
    if (hashed > fresh.nextAbsent(0)) {
      restartHash();
    }
  }

  private void restartHash() {
    digest.reset();
    hashed = 0;
  }

  /** The map goes first, so that a crash at any point leaves the data beside one. */
  private boolean adopt(PartMap kept) {
    try {
      part.closeChannel();
      part.writeMap(kept.write(), false);
      Files.move(keep.dataOf(kept.name), part.path, StandardCopyOption.ATOMIC_MOVE);
      keep.delete(kept.name);
      return true;
    } catch (IOException takenByAnother) {
      return false;
    }
  }
}
