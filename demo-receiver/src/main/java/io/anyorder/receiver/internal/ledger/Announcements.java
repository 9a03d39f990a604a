package io.anyorder.receiver.internal.ledger;

import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.Status;
import io.anyorder.receiver.internal.ledger.OpenEntries.Announcement;
import io.anyorder.status.Problem;
import java.time.Duration;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Enters what senders announce in the ledger's tables. */
final class Announcements {
  private final Tables tables;
  private final OpenEntries entries;
  private final Status status;

  Announcements(Tables tables, OpenEntries entries, Status status) {
    this.tables = tables;
    this.entries = entries;
    this.status = status;
  }

  /** Takes a manifest, and the files that it lists, when the receiver has run for that long. */
  void announce(long flowId, Manifest manifest, List<ListedFile> files, Duration uptime) {
    Manifest.JournalPlace place = manifest.journal();
    boolean isHistory = manifest.part() instanceof Manifest.History;
    long subject = manifest.part() instanceof Manifest.History past ? past.flow() : flowId;
    if (place != null && !join(subject, subject == flowId, place, manifest, uptime)) {
      return;
    }
    FlowRecord flow = tables.flow(subject);
    if (!isHistory && manifest.total() != flow.total()) {
      setTotal(flow, manifest.total());
    }
    Manifest.Listing listing = manifest.listing();
    if (listing != null && !files.isEmpty()) {
      long first = listing.first();
      IntPredicate counts =
          at ->
              !isHistory || place == null || counts(flow, first + at, files.get(at), place, uptime);
      var how =
          new Announcement(
              isHistory || !manifest.flags().contains(Manifest.Flag.MORE),
              manifest.flags().contains(Manifest.Flag.REPEAT));
      entries.add(flow, listing, files, how, counts);
      if (isHistory) {
        // A later run could not tell as exactly that these are from before the receiver's time.
        IntStream.range(0, files.size())
            .filter(
                at ->
                    !counts.test(at)
                        && !flow.named.contains(first + at)
                        && !flow.closed.contains(first + at))
            .forEach(at -> tables.close(flow, first + at));
        long lastChance =
            flow.state() == FlowRecord.State.ACTIVE ? flow.finalBelow() : Long.MAX_VALUE;
        entries.reportLost(
            flow, first, Math.min(lastChance, first + files.size()), OpenEntries.NOTHING_CAME);
        tables.markKnown(flow, first, first + files.size());
      }
    }
  }

  /** Whether a past entry was sent in the receiver's time. */
  private boolean counts(
      FlowRecord flow, long index, ListedFile file, Manifest.JournalPlace place, Duration uptime) {
    JournalRecord journal = tables.journals.get(flow.journal());
    return index >= flow.countsFrom()
        || (journal != null
            && (!journal.known.contains(flow.base() + index)
                || journal.wasRunningFor(file, place, uptime)));
  }

  /** Ties a flow to its journal. Returns false if its manifest is to be ignored. */
  private boolean join(
      long flowId,
      boolean isLive,
      Manifest.JournalPlace place,
      Manifest manifest,
      Duration uptime) {
    JournalRecord known = tables.journals.get(place.id());
    if (!isLive
        && (known == null
            || (place.base() < known.forgottenBelow() && !tables.flows.containsKey(flowId)))) {
      return false;
    }
    FlowRecord flow = tables.flow(flowId);
    JournalRecord journal = tables.journal(place.id());
    if (known == null && place.ageSeconds() > uptime.toSeconds()) {
      journal.setFirstContact(place.base() + firstUnfinished(manifest));
      journal.setReceiverStart(place, uptime);
      if (journal.firstContact() > flow.delivered.size()) {
        status.warn(
            Problem.RECORDS,
            "a sender's journal has %s from before this receiver first heard it; those that were sent before it started do not count as lost"
                .formatted(Figures.count(journal.firstContact() - flow.delivered.size(), "file")));
      }
    }
    if (flow.journal() == 0) {
      boolean isAllAfterContact = isLive && known != null;
      flow.join(
          journal.id, place.base(), isAllAfterContact ? 0 : journal.firstContact() - place.base());
      journal.known.addAll(flow.closed, place.base());
      tables.markKnown(flow, flow.countsFrom(), flow.finalBelow());
      if (!flow.delivered.isEmpty()) {
        tables.recent.all().stream()
            .filter(arrival -> arrival.flow() == flowId)
            .forEach(entries::reconsider);
      }
      tables.changed.addAll(List.of(flow, journal));
      tables.trim();
    }
    if (isLive && flow.introduce()) {
      journal.setLatestFlow(flowId);
    }
    return true;
  }

  /** The first index that the sender has not finished with. */
  private static long firstUnfinished(Manifest manifest) {
    Manifest.Part part = manifest.part();
    return part instanceof Manifest.Listing listing
        ? listing.first()
        : part instanceof Manifest.Question question ? question.first() : manifest.total();
  }

  /** A total that falls takes back the entries that the sender has postponed. */
  private void setTotal(FlowRecord flow, long total) {
    Tables.slotsIn(flow, total, Long.MAX_VALUE).stream()
        .filter(slot -> total < flow.total() && !slot.is(NameGroup.FINAL))
        .forEach(tables::remove);
    flow.setFinalBelow(
        total < flow.total() ? Math.min(flow.finalBelow(), total) : flow.finalBelow());
    flow.setTotal(total);
    tables.markKnown(flow, flow.countsFrom(), total);
    tables.changed.add(flow);
  }
}
