package io.anyorder.receiver.internal.ledger;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.receiver.internal.ledger.FlowRecord.State;
import io.anyorder.receiver.internal.ledger.NameGroup.Slot;
import java.util.List;

/** Gives up the entries that cannot come any more, and counts those that have no name. */
final class LastChances {
  private final Tables tables;
  private final OpenEntries entries;

  LastChances(Tables tables, OpenEntries entries) {
    this.tables = tables;
    this.entries = entries;
  }

  /** Returns the new losses that have no name. The largest index stands for the flow's total. */
  RangeSet giveUpBelow(FlowRecord flow, long index, String why) {
    entries.reportLost(flow, 0, index, why);
    long end = index == Long.MAX_VALUE ? flow.total() : index;
    RangeSet unnamed = flow.unnamed(flow.finalBelow(), end);
    flow.counted.addAll(unnamed, 0);
    if (end > flow.finalBelow()) {
      flow.setFinalBelow(end);
      tables.markKnown(flow, flow.countsFrom(), end);
      tables.changed.add(flow);
    }
    return unnamed;
  }

  /** Returns how many entries are newly lost of flows of this journal that were never heard of. */
  long giveUpEarlierFlows(long flowId) {
    JournalRecord journal = tables.journals.get(tables.flow(flowId).journal());
    FlowRecord latest = journal == null ? null : tables.flows.get(journal.latestFlow());
    if (journal == null
        || latest == null
        || latest.base() <= journal.finalBelow()
        // An earlier flow may still be repairing its last files.
        || tables.flows.values().stream()
            .anyMatch(
                other ->
                    other.journal() == journal.id
                        && other.id != latest.id
                        && other.state() == State.ACTIVE)) {
      return 0;
    }
    RangeSet unnamed = journal.known.gaps(journal.finalBelow(), latest.base());
    journal.counted.addAll(unnamed, 0);
    journal.raiseFinalBelow(latest.base());
    tables.changed.add(journal);
    return unnamed.size();
  }

  /** Gives up the flows that this run has not heard. Returns the losses that have no name. */
  long giveUpUnheard() {
    long unnamed = 0;
    for (FlowRecord flow : List.copyOf(tables.flows.values())) {
      if (flow.state() == State.UNHEARD) {
        unnamed += giveUpBelow(flow, Long.MAX_VALUE, "the receiver was not running").size();
      }
    }
    return unnamed;
  }

  /**
   * Closes what a mirror's flows have given up. A flow without any manifest is known by its names.
   */
  void closeMirror(long journal, FileName tree) {
    for (FlowRecord flow : List.copyOf(tables.flows.values())) {
      boolean isOfTree =
          flow.journal() == 0
              && flow.total() == 0
              && !flow.groups.isEmpty()
              && flow.groups.firstEntry().getValue().listing.files().stream()
                  .allMatch(file -> file.name().parts().get(0).equals(tree));
      if (flow.journal() == journal || isOfTree) {
        long end =
            flow.state() == State.ACTIVE
                ? flow.finalBelow()
                : Math.max(Math.max(flow.total(), flow.finalBelow()), flow.named.bound());
        Tables.slotsIn(flow, 0, end).forEach(tables::remove);
        if (flow.closed.nextAbsent(0) < end) {
          flow.closed.add(0, end);
          tables.changed.add(flow);
        }
      }
    }
  }

  Ledger.Totals totals() {
    long named = 0;
    long unnamed = 0;
    long inThisRun = 0;
    for (NameGroup group : tables.groups.values()) {
      for (Slot slot : group.slots().filter(tables::isListed).toList()) {
        named++;
        inThisRun += slot.is(NameGroup.LOST_IN_THIS_RUN) ? 1 : 0;
      }
    }
    for (FlowRecord flow : tables.flows.values()) {
      RangeSet gaps = flow.unnamed(0, flow.finalBelow());
      unnamed += gaps.size();
      inThisRun += countCommon(gaps, flow.counted);
    }
    for (JournalRecord journal : tables.journals.values()) {
      RangeSet gaps = journal.unnamed();
      unnamed += gaps.size();
      inThisRun += countCommon(gaps, journal.counted);
    }
    return new Ledger.Totals(named, unnamed, inThisRun);
  }

  /** Without a journal, nothing can name these losses or make up for them in a later run. */
  void forgetUnnamedOfPaths() {
    for (FlowRecord flow : tables.flows.values()) {
      if (flow.journal() == 0) {
        flow.join(0, 0, flow.finalBelow());
      }
    }
  }

  void forgetEnded() {
    for (FlowRecord flow : List.copyOf(tables.flows.values())) {
      if (flow.state() == State.ENDED
          && flow.journal() == 0
          && flow.groups.isEmpty()
          && flow.committing.isEmpty()
          && flow.unnamed(0, flow.finalBelow()).isEmpty()) {
        tables.forget(flow);
      }
    }
  }

  private static long countCommon(RangeSet gaps, RangeSet counted) {
    long all = gaps.size();
    gaps.removeAll(counted);
    return all - gaps.size();
  }
}
