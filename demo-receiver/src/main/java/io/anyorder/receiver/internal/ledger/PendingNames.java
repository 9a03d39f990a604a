package io.anyorder.receiver.internal.ledger;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.Manifest;
import java.util.BitSet;
import java.util.List;

/**
 * The names that were announced and not delivered. Each name is here once, under its latest
 * announcement, so a later delivery strikes off every earlier loss of it.
 */
final class PendingNames {
  /**
   * How a listing came.
   *
   * @param isFinal whether the sender can no longer give its numbers to other files
   * @param isLive whether the sender is sending its entries now
   * @param isRepeat whether the sender may have sent the same files before a crash
   */
  record Announcement(boolean isFinal, boolean isLive, boolean isRepeat) {}

  private final LedgerState state;

  private long lostInThisRun;

  PendingNames(LedgerState state) {
    this.state = state;
  }

  /** The entries that belong in the missing list: those that are lost, or whose flow is silent. */
  BitSet listed(NameGroup group) {
    int bit = state.isActive(group.series()) ? NameGroup.LOST : NameGroup.PENDING;
    var listed = new BitSet();
    for (int at = 0; at < group.states.length; at++) {
      listed.set(at, group.is(at, bit));
    }
    return listed;
  }

  void markLostEarlier(NameGroup group) {
    for (int at = 0; at < group.states.length; at++) {
      set(group, at, group.is(at, NameGroup.PENDING) ? NameGroup.PENDING | NameGroup.LOST : 0);
    }
  }

  long lostInThisRun() {
    return lostInThisRun;
  }

  /** Takes the names of the entries from {@code first} on. */
  void add(Series series, long first, Manifest.Listing listing, Announcement how) {
    List<Entry> entries =
        series.settled.nextAbsent(first) < first + listing.count() ? listing.entries() : List.of();
    long[] hashes = entries.stream().mapToLong(entry -> Arrival.hash(entry.name())).toArray();
    dropReplaced(series, first, hashes);
    NameGroup group = null;
    for (int at = 0; at < hashes.length; at++) {
      long number = first + at;
      if (series.settled.contains(number) || !entries.get(at).name().isSafe()) {
        continue;
      }
      NameGroup holder = state.pending.get(hashes[at]);
      long held = holder == null ? -1 : holder.numberAt(holder.find(hashes[at]));
      boolean isOwn = holder != null && holder.series().id == series.id;
      boolean isLatest = isOwn ? held < number : holder == null || how.isLive;
      boolean hasArrived = hasArrived(series, number, hashes[at], entries.get(at).modified(), how);
      if (hasArrived && how.isFinal) {
        strikeUpTo(hashes[at], series.id, number);
        rememberStruck(hashes[at], series, number);
        // A group that the strike has emptied is dropped, so later names need a new one.
        group = group == null || group.isEmpty() ? null : group;
      } else if (isLatest && !hasArrived) {
        group = group != null ? group : state.newGroup(series, first, listing, hashes);
        if (group == null) {
          return;
        }
        series.groups.put(group.key(), group);
        put(group, at);
      }
      series.named.add(number, number + 1);
      // A later entry that the sender may still withdraw does not settle this one.
      if (how.isFinal && !(isOwn && held > number && !series.settled.contains(held))) {
        series.settled.add(number, number + 1);
      }
      state.markChanged(series);
    }
  }

  /** Strikes a name off, unless it is pending for a later send than the one that arrived. */
  void strike(long hash, Series series, long number) {
    NameGroup group = state.pending.get(hash);
    if (group != null) {
      int at = group.find(hash);
      boolean isLater =
          group.series().id == series.id
              ? group.numberAt(at) > number
              : series.named.contains(number)
                  && (state.isActive(group.series())
                      || (series.latestFlow() == 0 && isOtherVersion(group, at)))
                  && !group.is(at, NameGroup.REPORTED);
      if (isLater) {
        set(group, at, group.states[at] & ~NameGroup.REPLACES);
      } else {
        long struck = group.numberAt(at);
        if (group.series().id != series.id
            && struck >= 0
            && (struck < group.series().finalBelow() || group.series().settled.contains(struck))) {
          rememberStruck(hash, group.series(), struck);
        }
        remove(group, at);
      }
    }
  }

  /** Strikes off the earlier losses that a flow made up for before its journal was known. */
  void strikeDelivered(FlowRecord flow) {
    if (!flow.delivered.isEmpty()) {
      state.recent.values().stream()
          .flatMap(List::stream)
          .filter(arrival -> arrival.flow() == flow.id)
          .forEach(
              arrival -> strikeUpTo(arrival.name(), flow.series(), flow.base() + arrival.index()));
    }
  }

  /** Drops the names of entries that the sender has put off. */
  void withdrawFrom(Series series, long number) {
    series.named.remove(Math.max(number, series.settled.bound()), Long.MAX_VALUE);
    for (NameGroup group : series.groupsIn(number, Long.MAX_VALUE)) {
      for (int at = (int) Math.max(0, number - group.first()); at < group.hashes.length; at++) {
        if (!series.settled.contains(group.first() + at)) {
          withdraw(group, at);
        }
      }
    }
  }

  /** Returns false if this entry is not pending, or has already been reported. */
  boolean markLost(NameGroup group, int at) {
    boolean isNew = group.is(at, NameGroup.PENDING) && !group.is(at, NameGroup.REPORTED);
    if (isNew) {
      set(
          group,
          at,
          group.states[at] | NameGroup.LOST | NameGroup.LOST_IN_THIS_RUN | NameGroup.REPORTED);
    }
    return isNew;
  }

  /** Moves a flow's groups to the journal that the flow has turned out to belong to. */
  void move(Series from, Series to, long base) {
    for (NameGroup group : from.groups.values()) {
      group.place(to, group.first() + base);
      to.groups.put(group.key(), group);
      state.markChanged(group);
    }
  }

  /**
   * At a start no flow is active, so only the version tells a later send from the one just placed.
   */
  private boolean isOtherVersion(NameGroup group, int at) {
    List<Arrival> arrivals = state.recent.get(group.hashes[at]);
    return arrivals != null
        && arrivals.get(0).version() != group.listing.entries().get(at).modified();
  }

  private void strikeUpTo(long hash, long series, long number) {
    NameGroup group = state.pending.get(hash);
    if (group != null
        && group.series().id == series
        && group.numberAt(group.find(hash)) <= number) {
      remove(group, group.find(hash));
    }
  }

  /** Keeps a journal's entries up to this number from being listed when their names come later. */
  private void rememberStruck(long hash, Series series, long number) {
    List<Arrival> arrivals = state.recent.get(hash);
    if (series.isJournal
        && arrivals != null
        && arrivals.stream().noneMatch(each -> numberIn(series, each) > number)) {
      state.addArrival(new Arrival(series.id, number + 1, hash, arrivals.get(0).version()));
    }
  }

  /**
   * Returns -1 for an arrival of another series. See {@link #rememberStruck} for the first case.
   */
  private long numberIn(Series series, Arrival arrival) {
    FlowRecord flow = state.flows.get(arrival.flow());
    return series.isJournal && arrival.flow() == series.id
        ? arrival.index()
        : flow != null && flow.series() == series.id ? flow.base() + arrival.index() : -1;
  }

  private void dropReplaced(Series series, long first, long[] hashes) {
    for (NameGroup old : series.groupsIn(first, first + hashes.length)) {
      for (int at = 0; at < old.hashes.length; at++) {
        long index = old.first() + at - first;
        if (index >= 0
            && index < hashes.length
            && hashes[(int) index] != old.hashes[at]
            && !series.settled.contains(old.first() + at)) {
          withdraw(old, at);
        }
      }
    }
  }

  private void withdraw(NameGroup group, int at) {
    if (group.is(at, NameGroup.REPLACES)) {
      set(group, at, group.states[at] | NameGroup.WITHDRAWN | NameGroup.LOST);
    } else if (group.is(at, NameGroup.PENDING) && !group.is(at, NameGroup.WITHDRAWN)) {
      remove(group, at);
    }
  }

  /** Whether a delivery has already made up for this entry. */
  private boolean hasArrived(
      Series series, long number, long hash, long version, Announcement how) {
    List<Arrival> arrivals = state.recent.getOrDefault(hash, List.of());
    for (Arrival arrival : arrivals) {
      long own = numberIn(series, arrival);
      if (own >= 0 ? own > number : !how.isLive && arrival.version() == version) {
        return true;
      }
    }
    return how.isRepeat && !arrivals.isEmpty() && arrivals.get(0).version() == version;
  }

  private void put(NameGroup group, int at) {
    NameGroup holder = state.pending.get(group.hashes[at]);
    int inherited = 0;
    if (holder != null) {
      int earlier = holder.find(group.hashes[at]);
      inherited =
          NameGroup.REPLACES
              | (holder.states[earlier] & ~(NameGroup.REPORTED | NameGroup.WITHDRAWN));
      set(holder, earlier, 0);
    }
    set(group, at, inherited | NameGroup.PENDING);
    state.pending.put(group.hashes[at], group);
    if (holder != null) {
      state.dropIfEmpty(holder);
    }
  }

  private void remove(NameGroup group, int at) {
    set(group, at, 0);
    state.pending.remove(group.hashes[at]);
    state.dropIfEmpty(group);
  }

  private void set(NameGroup group, int at, int bits) {

    lostInThisRun -= group.is(at, NameGroup.LOST_IN_THIS_RUN) ? 1 : 0;
    group.states[at] = (byte) bits;

    lostInThisRun += group.is(at, NameGroup.LOST_IN_THIS_RUN) ? 1 : 0;
    state.markChanged(group);
  }
}
