package io.anyorder.receiver.internal.ledger;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.transport.internal.report.Text;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Knows which files were announced to a folder and never delivered, across flows and restarts. The
 * missing list, the loss counters and the exit status all come from here. Thread-safe.
 *
 * <p>A kill between a file's rename and its record is resolved at the next start, by whether the
 * staged file is still there.
 */
public final class Ledger implements Closeable {
  /** A named entry that is lost. {@code wasCounted} if it was reported without its name before. */
  public record Loss(Entry entry, String why, boolean wasCounted) {}

  /** The files that are missing, and those of them that were lost in this run. */
  public record Totals(long named, long unnamed, long inThisRun) {}

  private record Losses(NameGroup group, BitSet entries, BitSet counted, String why) {}

  private static final String NOTHING_CAME = "none of it came";

  private final LedgerState state;
  private final PendingNames names;
  private final Notices notices;
  private final Throttle warnings;
  private final ArrayDeque<Losses> losses = new ArrayDeque<>();
  private long changes;

  /** {@code wasPlaced} says of a staged file that an earlier run named whether it got its name. */
  public Ledger(Path path, Predicate<String> wasPlaced, Notices notices) throws IOException {
    this.notices = notices;
    warnings = new Throttle(notices::warn, 1);
    state = new LedgerState(path);
    names = new PendingNames(state);
    Map<Arrival, String> interrupted = new LinkedHashMap<>(state.placing);
    interrupted.values().removeIf(wasPlaced.negate());
    placed(List.copyOf(interrupted.keySet()), List.of());
  }

  /** An inactive flow is silent or over, so the files that it has not brought are listed. */
  public synchronized void setActive(long flow, boolean isActive) {
    state.flow(flow).setActive(isActive);
    if (isActive && seriesOf(flow).latestFlow() == 0) {
      seriesOf(flow).setLatestFlow(flow);
    }
    changes++;
  }

  /** The indexes that this flow has delivered, in any run. */
  public synchronized RangeSet delivered(long flow) {
    RangeSet copy = new RangeSet();
    copy.addAll(state.flow(flow).delivered, 0);
    return copy;
  }

  /** The id of the flow's journal, or else the flow's own. */
  public synchronized long seriesId(long flow) {
    return state.flow(flow).series();
  }

  /** Whether a later run of the flow's sender has been heard. */
  public synchronized boolean isSuperseded(long flow) {
    Series series = seriesOf(flow);
    return series.isJournal && series.latestFlow() != flow;
  }

  /** Takes a manifest that came with this flow, when the receiver has run for {@code uptime}. */
  public synchronized void announce(long flow, Manifest manifest, Duration uptime) {
    Manifest.JournalPlace place = manifest.journal();
    Manifest.History history = manifest.part() instanceof Manifest.History part ? part : null;
    long subject = history == null ? flow : history.flow();
    if (place != null && subject != flow && !state.series.containsKey(place.id())) {
      return;
    } else if (place != null) {
      join(state.flow(subject), place, subject == flow, firstUnfinished(manifest), uptime);
    }
    Series series = seriesOf(subject);
    long base = state.flow(subject).base();
    Manifest.Listing listing =
        history != null
            ? history.listing()
            : manifest.part() instanceof Manifest.Listing part ? part : null;
    if (history == null && series.latestFlow() == flow) {
      names.withdrawFrom(series, base + manifest.total());
    }
    if (listing != null) {
      boolean isFinal = history != null || !manifest.flags().contains(Manifest.Flag.MORE);
      add(
          series,
          base + listing.first(),
          listing,
          new PendingNames.Announcement(
              isFinal, history == null, manifest.flags().contains(Manifest.Flag.REPEAT)),
          NOTHING_CAME);
    }
    save();
  }

  /**
   * Says that the flow's entries below an index cannot come any more.
   *
   * @param isFinal false if a later run of the receiver may still get them
   * @return the indexes that are newly lost without a name. Those of earlier flows are negative
   */
  public synchronized List<RangeSet.Range> giveUpBelow(long flow, long index, boolean isFinal) {
    Series series = seriesOf(flow);
    long base = state.flow(flow).base();
    long end = base + index;
    if (end <= series.finalBelow() || awaitsEarlierFlow(series, flow)) {
      return List.of();
    }
    report(series, series.finalBelow(), end, NOTHING_CAME);
    RangeSet unnamed = series.named.gaps(series.finalBelow(), end);
    unnamed.removeAll(series.committing);
    unnamed.removeAll(series.unnamed);
    series.unnamed.addAll(unnamed, 0);
    series.setFinalBelow(isFinal || !series.isJournal ? end : series.finalBelow());
    state.markChanged(series);
    save();
    return unnamed.ranges().stream()
        .map(gap -> new RangeSet.Range(gap.start() - base, gap.end() - base))
        .toList();
  }

  /** Reports the pending names that no flow has brought back since the start. */
  public synchronized void giveUpUnheard() {
    for (NameGroup group : List.copyOf(state.groups.values())) {
      if (group.series().latestFlow() == 0) {
        report(group, at -> !group.is(at, NameGroup.LOST), "the receiver was not running");
      }
    }
    save();
  }

  /** Takes the loss of an entry whose name is known without a listing. */
  public synchronized void lost(long flow, long index, FileName name, String why) {
    Series series = seriesOf(flow);
    long number = state.flow(flow).base() + index;
    series.committing.remove(number, number + 1);
    var entry = Entry.listed(name, 0);
    add(
        series,
        number,
        Manifest.Listing.of(0, List.of(entry)),
        new PendingNames.Announcement(false, true, false),
        why);
    report(series, number, number + 1, why);
    save();
  }

  /** Closes the account of an entry that is neither delivered nor missing. */
  public synchronized void dismiss(long flow, long index) {
    long number = state.flow(flow).base() + index;
    Series series = seriesOf(flow);
    series.settle(number, number + 1);
    series.unnamed.remove(number, number + 1);
    state.markChanged(series);
  }

  /** Takes names that an earlier release had listed as missing. */
  public synchronized void importMissing(List<FileName> missing) {
    for (int at = 0; at < missing.size(); at += FileFormat.MAX_BATCH_ENTRIES) {
      List<Entry> entries =
          missing.stream()
              .skip(at)
              .limit(FileFormat.MAX_BATCH_ENTRIES)
              .map(name -> Entry.listed(name, 0))
              .toList();
      var series = new Series(0, false);
      names.add(
          series,
          0,
          Manifest.Listing.of(0, entries),
          new PendingNames.Announcement(true, false, false));
      series.groups.values().forEach(names::markLostEarlier);
    }
    save();
  }

  /** Whether the latest file under this name was this same version. */
  public synchronized boolean isLatest(Arrival arrival) {
    List<Arrival> arrivals = state.recent.get(arrival.name());
    return arrivals != null && arrivals.get(0).version() == arrival.version();
  }

  /** The entry is verified, and must not be reported lost while it waits for the disk. */
  public synchronized void accept(Arrival arrival) {
    long number = state.flow(arrival.flow()).base() + arrival.index();
    seriesOf(arrival.flow()).committing.add(number, number + 1);
  }

  /** Call it before these staged files get their names. */
  public synchronized void placing(Map<Arrival, String> stagedFiles) {
    state.placing.putAll(stagedFiles);
    state.markPlacingChanged();
    save();
  }

  /**
   * Records durably what is now on disk. {@link #lost} must follow for the other accepted entries.
   *
   * @param recreated folders that were made from their listing alone
   */
  public synchronized void placed(List<Arrival> arrivals, List<FileName> recreated) {
    // A skipped repeat comes from another thread, and says nothing of the files being placed.
    boolean isSkippedRepeat =
        arrivals.size() == 1
            && !state.placing.containsKey(arrivals.get(0))
            && isLatest(arrivals.get(0));
    if (!state.placing.isEmpty() && !isSkippedRepeat) {
      state.placing.clear();
      state.markPlacingChanged();
    }
    for (Arrival arrival : arrivals) {
      FlowRecord flow = state.flow(arrival.flow());
      Series series = seriesOf(flow.id);
      long number = flow.base() + arrival.index();
      state.addArrival(arrival);
      names.strike(arrival.name(), series, number);
      flow.delivered.add(arrival.index(), arrival.index() + 1);
      series.committing.remove(number, number + 1);
      dismiss(flow.id, arrival.index());
      state.markChanged(flow);
    }
    recreated.forEach(name -> names.strike(Arrival.hash(name), new Series(0, false), 0));
    save();
    attempt(state::sync);
  }

  /** Drops the record of a flow that will send nothing more, unless it has unnamed losses. */
  public synchronized void forget(long flow) {
    if (!seriesOf(flow).isJournal && seriesOf(flow).unnamed.isEmpty()) {
      state.forget(flow);
      save();
    }
  }

  /** Some of the losses that have not been handed out yet; empty if there are none. */
  public synchronized List<Loss> pollLosses() {
    Losses next = losses.poll();
    if (next == null) {
      return List.of();
    }
    List<Entry> entries = next.group.listing.entries();
    return next.entries.stream()
        .mapToObj(at -> new Loss(entries.get(at), next.why, next.counted.get(at)))
        .toList();
  }

  /** The missing names, in groups that are decompressed only as the stream is read. */
  public synchronized Stream<List<FileName>> missing() {
    List<Losses> all =
        state.groups.values().stream()
            .map(group -> new Losses(group, names.listed(group), new BitSet(), ""))
            .filter(each -> !each.entries.isEmpty())
            .toList();
    return all.stream()
        .map(
            each -> {
              List<Entry> entries = each.group.listing.entries();
              return each.entries.stream().mapToObj(at -> entries.get(at).name()).toList();
            });
  }

  public synchronized Totals totals() {
    long named =
        state.groups.values().stream().mapToLong(group -> names.listed(group).cardinality()).sum();
    long unnamed = 0;
    long inThisRun = names.lostInThisRun();
    for (Series series : state.series.values()) {
      RangeSet gaps = series.gaps();
      gaps.addAll(series.unnamed, 0);
      unnamed += gaps.size();
      inThisRun += series.unnamed.size();
    }
    return new Totals(named, unnamed, inThisRun);
  }

  /** Rises whenever the missing files may have changed. */
  public synchronized long changes() {
    return changes;
  }

  /** Writes the ledger again if someone has deleted it. */
  public synchronized void restore() {
    attempt(state::restore);
  }

  /** Deletes the file if it holds nothing. */
  @Override
  public synchronized void close() {
    attempt(state::close);
  }

  private void add(
      Series series,
      long first,
      Manifest.Listing listing,
      PendingNames.Announcement how,
      String why) {
    names.add(series, first, listing, how);
    report(series, first, Math.min(series.finalBelow(), first + listing.count()), why);
    for (long number = first;
        !series.unnamed.isEmpty() && number < first + listing.count();
        number++) {
      series.unnamed.remove(number, series.named.contains(number) ? number + 1 : number);
    }
  }

  /**
   * Ties a flow to a journal, whose entries below {@code start} may be from before this receiver.
   */
  private void join(
      FlowRecord flow, Manifest.JournalPlace place, boolean isLive, long start, Duration uptime) {
    boolean isNew = !state.series.containsKey(place.id());
    Series journal = state.series(place.id(), true);
    if (flow.series() != journal.id) {
      Series own = seriesOf(flow.id);
      if (isLive
          && place.base() < Math.max(journal.finalBelow(), journal.settled.bound())
          && !state.isActive(journal)) {
        notices.warn(
            "a sender's journal has gone back, so it was restored or copied; its numbers count afresh");
        List.of(journal.named, journal.settled, journal.unnamed)
            .forEach(set -> set.remove(place.base(), Long.MAX_VALUE));
        journal.setFinalBelow(Math.min(journal.finalBelow(), place.base()));
      }
      journal.named.addAll(own.named, place.base());
      journal.settled.addAll(own.settled, place.base());
      journal.committing.addAll(own.committing, place.base());
      journal.unnamed.addAll(own.unnamed, place.base());
      journal.unnamed.removeAll(journal.named);
      names.move(own, journal, place.base());
      state.forget(flow.id);
      state.flows.put(flow.id, flow);
      flow.join(journal.id, place.base());
      names.strikeDelivered(flow);
      state.markChanged(flow);
      state.markChanged(journal);
    }
    long earlier =
        isNew && place.ageSeconds() > uptime.toSeconds()
            ? journal.named.gaps(0, place.base() + start).size()
            : 0;
    if (earlier > 0) {
      notices.warn(
          "a sender's journal has %s from before this receiver first heard it, which do not count as lost"
              .formatted(Figures.count(earlier, "file")));
      journal.settle(0, place.base() + start);
      journal.unnamed.clear();
    }
    FlowRecord latest = state.flows.get(journal.latestFlow());
    if (isLive && (latest == null || latest.base() <= flow.base())) {
      journal.setLatestFlow(flow.id);
    }
  }

  /** The first index that the sender has not finished with. */
  private static long firstUnfinished(Manifest manifest) {
    Manifest.Part part = manifest.part();
    return part instanceof Manifest.Listing listing
        ? listing.first()
        : part instanceof Manifest.Question question ? question.first() : manifest.total();
  }

  /** An earlier flow of the journal may still be repairing its last files. */
  private boolean awaitsEarlierFlow(Series series, long flow) {
    return series.isJournal
        && series.finalBelow() < state.flow(flow).base()
        && state.flows.values().stream()
            .anyMatch(other -> other.series() == series.id && other.id != flow && other.isActive());
  }

  private void report(Series series, long start, long end, String why) {
    for (NameGroup group : series.groupsIn(start, end)) {
      report(
          group,
          at ->
              group.numberAt(at) >= start
                  && group.numberAt(at) < end
                  && !series.committing.contains(group.first() + at),
          why);
    }
  }

  private void report(NameGroup group, IntPredicate isLost, String why) {
    var found = new Losses(group, new BitSet(), new BitSet(), why);
    for (int at = 0; at < group.hashes.length; at++) {
      found.entries.set(at, isLost.test(at) && names.markLost(group, at));
      found.counted.set(at, group.series().unnamed.contains(group.first() + at));
    }
    if (!found.entries.isEmpty()) {
      losses.add(found);
    }
  }

  private Series seriesOf(long flow) {
    long id = state.flow(flow).series();
    return state.series(id, id != flow);
  }

  private void save() {
    attempt(() -> changes += state.save() ? 1 : 0);
  }

  private interface Write {
    void run() throws IOException;
  }

  private void attempt(Write write) {
    try {
      write.run();
    } catch (IOException e) {
      warnings.warn(
          () ->
              "cannot write the ledger, so a restart may report files wrongly: " + Text.reason(e));
    }
  }
}
