package io.anyorder.receiver.internal.ledger;

import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Decides, from one flow's manifests and progress, when its entries have had their last chance. */
public final class FlowAccount {
  /** The entries below {@code index} were all sent before the message {@code number} or in it. */
  private record Mark(long number, long index) {}

  private static final int MAX_RANGES = 1000;

  private final long flow;
  private final Ledger ledger;
  private final RangeSet repeats = new RangeSet();

  private final RangeSet skipped = new RangeSet();
  private @Nullable Manifest manifest;
  private Mark latest = new Mark(-1, 0);
  private Mark awaited = latest;
  private boolean hasControlFlow;
  private long finalBelow;
  private boolean isDue;

  /** The last message that may be lost, and the last that a checkpoint has accounted for. */
  private long lostUntil;

  private long checkpointAt;

  public FlowAccount(long flow, Ledger ledger) {
    this.flow = flow;
    this.ledger = ledger;
    ledger.setActive(flow, true);
  }

  public boolean says(Manifest.Flag flag) {
    return manifest != null && manifest.flags().contains(flag);
  }

  /** Whether the sender has announced everything that it will send. */
  public boolean knowsAll() {
    return manifest != null && !says(Manifest.Flag.MORE);
  }

  /** The number of entries that are known to have been sent or announced. */
  public long total() {
    return Math.max(latest.index, manifest == null ? 0 : manifest.total());
  }

  /** Whether messages were lost after everything that is known of. */
  public boolean hasLostTail() {
    return !knowsAll() && lostUntil > Math.max(latest.number + 1, checkpointAt);
  }

  /** Whether every entry has been announced, and all are among these or cannot be sent. */
  public boolean isWholeWith(RangeSet done) {
    return knowsAll() && done.nextAbsent(0) >= Math.min(total(), skipped.first());
  }

  /** Notes the repeats in a manifest as soon as it comes, since their data may be handled first. */
  public void noteRepeats(Manifest next) {
    if (next.part() instanceof Manifest.Listing listing) {
      long end = listing.first() + listing.count();
      repeats.remove(listing.first(), end);
      repeats.add(
          listing.first(), next.flags().contains(Manifest.Flag.REPEAT) ? end : listing.first());
      if (repeats.runCount() > MAX_RANGES) {
        repeats.remove(0, repeats.nextAbsent(repeats.first()));
      }
    }
  }

  public boolean isRepeat(long index) {
    return repeats.contains(index);
  }

  public void controlFlowHeard() {
    hasControlFlow = true;
  }

  /** The message with this number shows that the entries below the index were sent. */
  public void reached(long number, long index) {
    latest = new Mark(Math.max(latest.number, number), Math.max(latest.index, index));
  }

  public void messagesLost(long end) {
    lostUntil = Math.max(lostUntil, end);
  }

  public void completedBelow(long number) {
    // A sender with a control flow will say what it is sending, and whether it will try again.
    boolean isFinal = !says(Manifest.Flag.AGAIN) && (manifest != null || !hasControlFlow);
    if (awaited.number < number) {
      long index = (latest.number < number ? latest : awaited).index;
      isDue |= isFinal && index > finalBelow;
      finalBelow = isFinal ? Math.max(finalBelow, index) : finalBelow;
      awaited = latest;
    }
  }

  /** Takes a manifest that was sent after that many messages, all of which are dealt with. */
  public void announce(Manifest next, long after, Duration uptime) {
    Manifest.Listing listing = next.listing();
    List<ListedFile> files = listing == null ? List.of() : listing.files();
    ledger.announce(flow, next, files, uptime);
    for (int at = 0;
        listing != null && !next.flags().contains(Manifest.Flag.MORE) && at < files.size();
        at++) {
      long index = listing.first() + at;
      skipped.add(index, files.get(at).kind() == ListedFile.Kind.SKIPPED ? index + 1 : index);
    }
    if (!(next.part() instanceof Manifest.History)) {
      manifest = next;
    }
    if (next.isCheckpoint()) {
      checkpointAt = Math.max(checkpointAt, after);
      if (!says(Manifest.Flag.AGAIN)) {
        finalBelow = Math.max(finalBelow, next.total());
        isDue = true;
      }
    }
  }

  /** The index below which entries must now be given up, if that is due. */
  public OptionalLong pollFinalIndex() {
    boolean wasDue = isDue;
    isDue = false;
    return wasDue ? OptionalLong.of(finalBelow) : OptionalLong.empty();
  }
}
