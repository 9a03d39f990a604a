package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.files.Placement;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.receiver.internal.state.PartMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What the folder already has of the files that one flow lists, such as from a run that was
 * interrupted. A name, a size and a time only make a file a candidate. It counts as delivered once
 * it matches the sender's SHA-256.
 */
final class EarlierFiles {
  /** How much is read in one step. */
  private static final int STEP_BYTES = 1 << 20;

  /** Beyond this, files are sent whole. */
  private static final int MAX_RUNS = 100_000;

  private record Claim(long index, Entry entry) {}

  private final FolderContext context;
  private final Deliverer deliverer;
  private final RangeSet listed = new RangeSet();
  private final RangeSet candidates = new RangeSet();
  private final TreeMap<Long, FileName> partial = new TreeMap<>();
  private final ArrayDeque<Claim> claims = new ArrayDeque<>();
  private final MessageDigest digest = FileFormat.sha256();

  /** How much of the first claim's file has been read. */
  private long hashed;

  EarlierFiles(FolderContext context, Deliverer deliverer) {
    this.context = context;
    this.deliverer = deliverer;
  }

  /** Looks for the files of a listing, the first time that it comes. */
  void survey(Manifest.Listing listing) {
    long index = listing.first();
    if (listed.contains(index) || listed.runCount() + candidates.runCount() > MAX_RUNS) {
      return;
    }
    listed.add(index, index + listing.count());
    for (ListedFile file : listing.files()) {
      if (file.kind() == ListedFile.Kind.FILE && file.name().isSafe()) {
        if (find(file.name(), file.version().stamp()) != null) {
          candidates.add(index, index + 1);
        } else if (partial.size() < MAX_RUNS && partOf(file.name()) != null) {
          partial.put(index, file.name());
        }
      }
      index++;
    }
  }

  boolean mayHave(long index) {
    return candidates.contains(index);
  }

  /** What the sender need not leave out. It is busy while a listing is still on its way. */
  Answer answer(Manifest.Question question, long total) {
    if (listed.nextAbsent(question.first()) < total
        && listed.runCount() + candidates.runCount() <= MAX_RUNS) {
      return new Answer(question.serial(), Answer.State.BUSY, List.of());
    }
    TreeMap<Long, PartMap> parts = new TreeMap<>();
    partial.forEach((index, name) -> parts.compute(index, (unused, none) -> partOf(name)));
    RangeSet absent = candidates.gaps(question.first(), total);
    return new Answer(question.serial(), Answer.State.COMPLETE, PartMap.missing(absent, parts));
  }

  /** Takes the entry of a candidate, which has its SHA-256 in place of its contents. */
  void claim(long index, Entry entry) {
    candidates.remove(index, index + 1);
    claims.add(new Claim(index, entry));
  }

  boolean isChecking() {
    return !claims.isEmpty();
  }

  boolean isBehind() {
    return claims.size() > FileFormat.MAX_BATCH_ENTRIES;
  }

  /** Reads a little, and returns false if there was nothing to read. */
  boolean work() {
    Claim claim = claims.peek();
    if (claim == null) {
      return false;
    }
    Entry entry = claim.entry;
    Path path = find(entry.name(), FileVersion.of(entry).stamp());
    if (path != null && hashMore(path, entry.size())) {
      return true;
    }
    boolean matches =
        MessageDigest.isEqual(digest.digest(), entry.data()) && hashed == entry.size();
    if (matches && !deliverer.done.contains(claim.index)) {
      deliverer.deliver(claim.index, entry, null);
    }
    claims.remove();
    hashed = 0;
    return true;
  }

  /** Returns whether there is more. A file that cannot be read stays missing, and is sent. */
  private boolean hashMore(Path path, long size) {
    try (FileChannel file = FileChannel.open(path, LinkOption.NOFOLLOW_LINKS)) {
      ByteBuffer step = ByteBuffer.allocate((int) Math.min(STEP_BYTES, size - hashed));
      int count = file.size() == size ? Math.max(0, file.read(step, hashed)) : 0;
      digest.update(step.flip());
      hashed += count;
      return count > 0 && hashed < size;
    } catch (IOException unreadable) {
      return false;
    }
  }

  private @Nullable Path find(FileName name, long stamp) {
    return Staging.isReserved(name)
        ? null
        : Placement.findVersion(context.root.path, name, stamp, context.options.overwrite());
  }

  /** The flow of a sender that was killed may still hold its part. */
  private @Nullable PartMap partOf(FileName name) {
    return context.incoming.stream()
        .map(file -> file.map)
        .filter(map -> map.name.equals(name))
        .max(Comparator.comparingLong(map -> map.have.size()))
        .orElseGet(() -> context.keep.find(name));
  }
}
