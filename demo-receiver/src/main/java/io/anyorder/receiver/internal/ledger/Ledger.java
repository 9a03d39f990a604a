package io.anyorder.receiver.internal.ledger;

import io.anyorder.common.internal.files.DiskTask;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.receiver.internal.ledger.FlowRecord.State;
import io.anyorder.receiver.internal.ledger.NameGroup.Slot;
import io.anyorder.receiver.internal.ledger.OpenEntries.Announcement;
import io.anyorder.status.MissingFiles;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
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
  public record Loss(ListedFile file, String why, boolean wasCounted) {}

  /** The files that are missing, and those of them that were lost in this run. */
  public record Totals(long named, long unnamed, long inThisRun) {}

  private final Tables tables = new Tables();
  private final LedgerFile file;
  private final OpenEntries entries;
  private final Announcements announcements;
  private final LastChances lastChances;
  private final Status status;
  private long changes;

  /**
   * @param overwrites whether a file takes the place of an earlier one of its name
   * @param wasPlaced says of a staged file that an earlier run named whether it got its name
   */
  public Ledger(Path path, boolean overwrites, Predicate<String> wasPlaced, Status status)
      throws IOException {
    this.status = status;
    file = new LedgerFile(path, tables);
    entries = new OpenEntries(tables, overwrites);
    announcements = new Announcements(tables, entries, status);
    lastChances = new LastChances(tables, entries);
    if (file.wasDamaged()) {
      status.warn(
          Problem.RECORDS,
          "the ledger %s is damaged; what is valid is kept, but a missing file may be left out, or one that arrived listed"
              .formatted(Text.printable(path.toString())));
      tables.putInDoubt();
      tables.groups.values().stream()
          .flatMap(NameGroup::slots)
          .filter(slot -> slot.flow().closed.contains(slot.index()))
          .toList()
          .forEach(tables::remove);
    } else {
      lastChances.forgetUnnamedOfPaths();
    }
    Map<Arrival, String> interrupted = new LinkedHashMap<>(tables.placing);
    interrupted.values().removeIf(wasPlaced.negate());
    placed(List.copyOf(interrupted.keySet()), List.of());
    restore();
  }

  /** Says that a flow has begun or come back, or is silent. A silent one's files are listed. */
  public synchronized void setActive(long flow, boolean isActive) {
    tables.flow(flow).setState(isActive ? State.ACTIVE : State.SILENT);
    tables.trim();
    changes++;
  }

  /** Says that a flow is over in this run. If {@code mayGoOn}, a later run may hear more of it. */
  public synchronized void setOver(long flow, boolean mayGoOn) {
    tables.flow(flow).setState(mayGoOn ? State.CUT_OFF : State.ENDED);
    tables.changed.add(tables.flow(flow));
    save();
  }

  /** The indexes that this flow has delivered, in any run. */
  public synchronized RangeSet delivered(long flow) {
    RangeSet copy = new RangeSet();
    copy.addAll(tables.flow(flow).delivered, 0);
    return copy;
  }

  /** The id of the flow's journal, or else the flow's own. */
  public synchronized long senderOf(long flow) {
    long journal = tables.flow(flow).journal();
    return journal == 0 ? flow : journal;
  }

  public synchronized boolean isFromDropFolder(long flow) {
    return tables.flow(flow).journal() != 0;
  }

  /** Whether another run of the flow's sender has been heard since this one. */
  public synchronized boolean isSuperseded(long flow) {
    JournalRecord journal = tables.journals.get(tables.flow(flow).journal());
    return journal != null && journal.latestFlow() != 0 && journal.latestFlow() != flow;
  }

  /** Takes a manifest, and the files that it lists, when the receiver has run for that long. */
  public synchronized void announce(
      long flow, Manifest manifest, List<ListedFile> files, Duration uptime) {
    announcements.announce(flow, manifest, files, uptime);
    save();
  }

  /** Returns how many entries are newly lost of flows of this journal that were never heard of. */
  public synchronized long giveUpEarlierFlows(long flow) {
    long unnamed = lastChances.giveUpEarlierFlows(flow);
    save();
    return unnamed;
  }

  /** Gives up the flows that this run has not heard. Returns the losses that have no name. */
  public synchronized long giveUpUnheard() {
    long unnamed = lastChances.giveUpUnheard();
    save();
    return unnamed;
  }

  /**
   * Says that the flow's entries below an index cannot come any more.
   *
   * @return the indexes that are newly lost without a name
   */
  public synchronized List<RangeSet.Range> giveUpBelow(long flow, long index) {
    List<RangeSet.Range> unnamed =
        lastChances.giveUpBelow(tables.flow(flow), index, OpenEntries.NOTHING_CAME).ranges();
    save();
    return unnamed;
  }

  /** Ties a flow to a mirror's journal, in case none of its manifests comes. */
  public synchronized void joinMirror(long flowId, long journal) {
    FlowRecord flow = tables.flow(flowId);
    if (flow.journal() == 0) {
      flow.join(journal, 0, 0);
    }
  }

  /** Takes an entry whose data has begun to come, so that its name is kept without a listing. */
  public synchronized void begun(long flowId, long index, FileName name) {
    FlowRecord flow = tables.flow(flowId);
    if (!flow.named.contains(index)) {
      addUnlisted(flow, index, new ListedFile(name, FileVersion.UNKNOWN));
      save();
    }
  }

  /**
   * Takes the loss of an entry whose name is known without a listing.
   *
   * @param hasNewerCopy whether a file that looks the same has been delivered since. That counts
   *     only until a listing gives the entry's version
   * @return false if another entry has made up for it
   */
  public synchronized boolean lost(
      long flowId, long index, ListedFile lost, String why, boolean hasNewerCopy) {
    FlowRecord flow = tables.flow(flowId);
    flow.committing.remove(index, index + 1);
    addUnlisted(flow, index, lost);
    for (Slot slot : Tables.slotsIn(flow, index, index + 1)) {
      if (hasNewerCopy && slot.version().stamp() == 0) {
        entries.makeUpFor(slot);
      } else {
        entries.markLost(slot, why, flow.counted.contains(index));
      }
    }
    save();
    return tables.slotsNamed(Arrival.hash(lost.name())).stream().anyMatch(Slot::isMissing);
  }

  /** Closes the account of an entry that can never be delivered. */
  public synchronized void dismiss(long flowId, long index) {
    FlowRecord flow = tables.flow(flowId);
    Tables.slotsIn(flow, index, index + 1).forEach(tables::remove);
    tables.close(flow, index);
  }

  /** Takes files that an earlier run listed as missing, and may not have in its ledger. */
  public synchronized void importMissing(List<ListedFile> missing) {
    addMissing(tables.flow(RandomIds.nextLong()), missing, NameGroup.LOST);
    lastChances.forgetUnnamedOfPaths();
    save();
  }

  /**
   * Makes what a mirror's copy lacks the only loss of that mirror's journal.
   *
   * @param isNew whether it counts as lost in this run
   */
  public synchronized void settle(
      long journal, FileName tree, List<ListedFile> lacking, boolean isNew) {
    lastChances.closeMirror(journal, tree);
    // The journal's id is free as that of a flow, and its entries are never delivered.
    FlowRecord flow = tables.flow(journal);
    flow.closed.clear();
    flow.join(journal, 0, lacking.size());
    addMissing(flow, lacking, NameGroup.LOST | (isNew ? NameGroup.LOST_IN_THIS_RUN : 0));
    save();
  }

  /** Whether this very file was delivered lately, so that a repeat of it is to be dropped. */
  public synchronized boolean hasArrived(Arrival arrival) {
    return entries.hasArrived(arrival.name(), arrival.version());
  }

  /** The latest delivery under a name's hash, if it was recent. */
  public synchronized Optional<Arrival> latest(long name) {
    return tables.recent.under(name).stream().findFirst();
  }

  /** The entry is verified, and must not be reported lost while it waits for the disk. */
  public synchronized void accept(long flow, long index) {
    tables.flow(flow).committing.add(index, index + 1);
  }

  /** Call it before these staged files get their names. */
  public synchronized void placing(Map<Arrival, String> stagedFiles) {
    if (!stagedFiles.isEmpty()) {
      tables.placing.putAll(stagedFiles);
      file.markPlacingChanged();
      save();
      attempt(file::sync);
    }
  }

  /**
   * Records durably what is now on disk. {@link #lost} must follow for the other accepted entries.
   *
   * @param recreated folders that were made from their listing alone
   */
  public synchronized void placed(List<Arrival> arrivals, List<FileName> recreated) {
    if (!tables.placing.isEmpty()) {
      tables.placing.clear();
      file.markPlacingChanged();
    }
    for (Arrival arrival : arrivals) {
      FlowRecord flow = tables.flow(arrival.flow());
      long index = arrival.index();
      entries.delivered(arrival, flow, !isSuperseded(flow.id));
      // The entry's index may still be listed for a file that the sender postponed.
      if (flow.named.contains(index)) {
        Tables.slotsIn(flow, index, index + 1).forEach(tables::remove);
      }
      flow.delivered.add(index, index + 1);
      flow.committing.remove(index, index + 1);
      tables.close(flow, index);
      tables.markKnown(flow, index, index + 1);
      tables.recent.add(arrival);
      tables.changed.add(arrival);
    }
    recreated.stream()
        .flatMap(name -> tables.slotsNamed(Arrival.hash(name)).stream())
        .filter(slot -> slot.is(NameGroup.FOLDER) && slot.is(NameGroup.LOST))
        .forEach(entries::makeUpFor);
    save();
    attempt(file::sync);
  }

  /** Some of the losses that have not been handed out yet; empty if there are none. */
  public synchronized List<Loss> pollLosses() {
    OpenEntries.Losses next = entries.losses.poll();
    if (next == null) {
      return List.of();
    }
    List<ListedFile> files = next.group().listing.files();
    return next.entries().stream()
        .mapToObj(at -> new Loss(files.get(at), next.why(), next.counted().get(at)))
        .toList();
  }

  /** The missing files, in groups that are decompressed only as the stream is read. */
  public synchronized Stream<List<ListedFile>> missing() {
    return List.copyOf(tables.groups.values()).stream()
        .map(this::missingIn)
        .filter(files -> !files.isEmpty());
  }

  /** What the missing files that have names were sent from. */
  public synchronized Set<MissingFiles.Origin> origins(LongPredicate isMirror) {
    return tables.groups.values().stream()
        .flatMap(group -> group.slots().filter(tables::isListed).limit(1))
        .map(slot -> slot.flow().journal())
        .map(
            journal ->
                journal == 0
                    ? MissingFiles.Origin.PATHS
                    : isMirror.test(journal)
                        ? MissingFiles.Origin.MIRROR
                        : MissingFiles.Origin.DROP_FOLDER)
        .collect(Collectors.toSet());
  }

  /** How many versions of this name are missing. */
  public synchronized long countMissing(FileName name) {
    return tables.slotsNamed(Arrival.hash(name)).stream().filter(tables::isListed).count();
  }

  public synchronized Totals totals() {
    return lastChances.totals();
  }

  /** Rises whenever the missing files may have changed. */
  public synchronized long changes() {
    return changes;
  }

  /** Whether this run found the file damaged. */
  public boolean wasDamaged() {
    return file.wasDamaged();
  }

  /** Whether any run did. */
  public synchronized boolean isInDoubt() {
    return tables.isInDoubt();
  }

  /** Whether the file lacks changes, since it cannot be written. */
  public synchronized boolean isBehind() {
    return file.isBehind();
  }

  /** Writes the ledger again if that has failed, or if someone has deleted it. */
  public synchronized void restore() {
    lastChances.forgetEnded();
    save();
    attempt(file::restore);
  }

  /** Deletes the file if it holds nothing. */
  @Override
  public synchronized void close() {
    lastChances.forgetEnded();
    save();
    attempt(file::close);
  }

  private void addMissing(FlowRecord flow, List<ListedFile> missing, int state) {
    flow.setState(State.ENDED);
    tables.changed.add(flow);
    long first = 0;
    for (List<ListedFile> files : FileFormat.inBatches(missing)) {
      entries.add(
          flow,
          Manifest.Listing.of(first, files),
          files,
          new Announcement(true, flow.journal() == 0),
          each -> !isOpen(files.get(each)));
      first += files.size();
    }
    Tables.slotsIn(flow, 0, missing.size()).forEach(slot -> tables.set(slot, slot.state() | state));
  }

  private void addUnlisted(FlowRecord flow, long index, ListedFile listed) {
    List<ListedFile> files = List.of(listed);
    var how = new Announcement(flow.journal() == 0 && flow.total() > index, false);
    entries.add(flow, Manifest.Listing.of(index, files), files, how, at -> true);
  }

  private boolean isOpen(ListedFile listed) {
    return tables.slotsNamed(Arrival.hash(listed.name())).stream()
        .anyMatch(slot -> listed.version().mayBe(slot.version()));
  }

  private List<ListedFile> missingIn(NameGroup group) {
    record Found(int at, FileVersion version) {}
    List<Found> found;
    synchronized (this) {
      found =
          group
              .slots()
              .filter(tables::isListed)
              .map(slot -> new Found(slot.at(), shownVersion(slot)))
              .toList();
    }
    List<ListedFile> files = found.isEmpty() ? List.of() : group.listing.files();
    return found.stream().map(each -> files.get(each.at).withVersion(each.version)).toList();
  }

  /** A digest would let a reader of the list guess a short secret, so it is shown only at need. */
  private FileVersion shownVersion(Slot slot) {
    FileVersion version = slot.version();
    boolean isNeeded =
        version.digest() != 0
            && Stream.concat(
                    tables.slotsNamed(slot.name()).stream().map(Slot::version),
                    tables.recent.under(slot.name()).stream().map(Arrival::version))
                .anyMatch(other -> other.stamp() == version.stamp() && !other.equals(version));
    return isNeeded ? version : new FileVersion(version.stamp(), 0);
  }

  private void save() {
    changes += tables.changed.isEmpty() ? 0 : 1;
    attempt(file::save);
  }

  private void attempt(DiskTask write) {
    boolean wasBehind = file.isBehind();
    try {
      write.run();
    } catch (IOException e) {
      status.warn(
          Problem.RECORDS, "cannot write the ledger, and will keep trying: " + Text.reason(e));
    }
    changes += wasBehind == file.isBehind() ? 0 : 1;
  }
}
