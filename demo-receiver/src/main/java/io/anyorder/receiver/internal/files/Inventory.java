package io.anyorder.receiver.internal.files;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Which entries a flow should bring, and which it has. It outlives a cut-off, so that a flow that
 * resumes delivers nothing twice.
 */
final class Inventory {
  /** The fields and the place in a map of a listing. */
  private static final int LISTING_FOOTPRINT = 128;

  /** Hears of the entries that never came. */
  interface LossListener {
    void lost(long index, Entry listed, boolean wasCounted);

    /** {@code place} names the neighbours. */
    void lostUnnamed(long count, String place);
  }

  /** Those that were handed to the committer, and have not failed there. */
  final RangeSet done = new RangeSet();

  /** Those that are done, or have been reported lost. */
  private final RangeSet settled = new RangeSet();

  /** Those that were reported lost without a name. */
  private final RangeSet unnamed = new RangeSet();

  /** The names at the edges of the settled runs. */
  private final TreeMap<Long, FileName> edges = new TreeMap<>();

  private final TreeMap<Long, Manifest.Listing> listings = new TreeMap<>();
  private final FolderContext parts;
  private @Nullable Manifest latest;

  Inventory(FolderContext parts) {
    this.parts = parts;
  }

  boolean isAnnounced() {
    return latest != null;
  }

  boolean says(Manifest.Flag flag) {
    return latest != null && latest.flags().contains(flag);
  }

  long total() {
    return latest == null ? 0 : latest.total();
  }

  /** Whether the sender has said what there is, and all of that has come. */
  boolean isWhole() {
    return latest != null && !says(Manifest.Flag.MORE) && done.nextAbsent(0) >= total();
  }

  boolean isSettled(long index) {
    return settled.contains(index);
  }

  long firstUnsettled() {
    return settled.nextAbsent(0);
  }

  int runCount() {
    return settled.runCount();
  }

  /** The name of the last entry that is known of. */
  @Nullable FileName lastName() {
    return edges.isEmpty() ? null : edges.lastEntry().getValue();
  }

  /** A later listing replaces an earlier one, whose files may have been put off. */
  void announce(Manifest manifest) {
    latest = manifest;
    forget(listings.tailMap(manifest.total(), true));
    if (manifest.part() instanceof Manifest.Listing listing) {
      long end = listing.first() + listing.count();
      forget(listings.subMap(listing.first(), end));
      if (done.nextAbsent(listing.first()) < end && parts.reserveListing(footprint(listing))) {
        listings.put(listing.first(), listing);
      }
    }
  }

  void settle(long index, FileName name) {
    settled.add(index, index + 1);
    edges.put(index, name);
    for (long near = index - 1; near <= index + 1; near++) {
      if ((near == 0 || settled.contains(near - 1)) && settled.contains(near + 1)) {
        edges.remove(near);
      }
    }
  }

  /** Reports every entry below {@code end} that is not settled, and names those that now can be. */
  void reportMissing(long end, LossListener listener) {
    RangeSet gaps = settled.gaps(0, end);
    if (gaps.isEmpty() && unnamed.isEmpty()) {
      return;
    }
    for (Manifest.Listing listing : listings.values()) {
      Long next = listings.higherKey(listing.first());
      long limit =
          Math.min(
              listing.first() + listing.count(), Math.min(total(), next == null ? total() : next));
      boolean isWanted =
          gaps.intersects(listing.first(), limit) || unnamed.intersects(listing.first(), limit);
      long index = listing.first();
      for (Entry entry : isWanted ? listing.entries() : List.<Entry>of()) {
        boolean wasCounted = unnamed.contains(index);
        if (index < limit && (wasCounted || gaps.contains(index))) {
          gaps.remove(index, index + 1);
          unnamed.remove(index, index + 1);
          settle(index, entry.name());
          listener.lost(index, entry, wasCounted);
        }
        index++;
      }
    }
    for (RangeSet.Range gap : gaps.ranges()) {
      listener.lostUnnamed(
          gap.length(), describe(edges.get(gap.start() - 1), edges.get(gap.end())));
      settled.add(gap.start(), gap.end());
      unnamed.add(gap.start(), gap.end());
    }
    edges.headMap(end - 1).clear();
  }

  /** Returns whether it had been reported lost without a name. */
  boolean markDone(long index, FileName name) {
    boolean wasUnnamed = unnamed.contains(index);
    unnamed.remove(index, index + 1);
    done.add(index, index + 1);
    settle(index, name);
    return wasUnnamed;
  }

  /** Frees the names that are of no more use. */
  void forgetBelow(long index) {
    Long holding = listings.floorKey(index);
    forget(listings.headMap(index >= total() ? Long.MAX_VALUE : holding == null ? 0 : holding));
  }

  private void forget(Map<Long, Manifest.Listing> some) {
    some.values().forEach(listing -> parts.reserveListing(-footprint(listing)));
    some.clear();
  }

  private static long footprint(Manifest.Listing listing) {
    return (long) LISTING_FOOTPRINT + listing.deflated().length;
  }

  /** Senders go in order of name, so neighbours help. */
  private static String describe(@Nullable FileName before, @Nullable FileName after) {
    if (before != null && after != null) {
      return " between " + before + " and " + after;
    }
    return before != null ? " after " + before : after != null ? " before " + after : "";
  }
}
