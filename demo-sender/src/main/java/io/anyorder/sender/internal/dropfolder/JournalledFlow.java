package io.anyorder.sender.internal.dropfolder;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.status.Status;
import io.anyorder.sender.internal.files.Announcer;
import io.anyorder.sender.internal.files.FileFlow;
import io.anyorder.sender.internal.files.FileSender;
import io.anyorder.sender.internal.files.Node;
import io.anyorder.sender.internal.files.OutgoingEntry;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.files.Round;
import io.anyorder.sender.internal.journal.HistoryRepeater;
import io.anyorder.sender.internal.journal.Journal;
import io.anyorder.sender.internal.source.FlowWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Sends rounds of files under a journal's numbers, and keeps announcing them. */
final class JournalledFlow {
  /** The limits of a round. Files are moved to {@code .sent} only when their round ends. */
  private static final int ROUND_FILES = 10_000;

  private static final long ROUND_BYTES = 32 << 20;

  /** An idle sender repeats its latest number this often. */
  private static final long CHECKPOINT_NANOS = TimeUnit.SECONDS.toNanos(5);

  /**
   * How an item of a round fared.
   *
   * @param listed the version that was sent
   * @param wasPutOff whether its index was taken back before it was sent
   * @param problem why it may not have arrived; null if nothing is known against it
   */
  record Outcome(
      OutgoingEntry item, ListedFile listed, boolean wasPutOff, @Nullable IOException problem) {}

  private final FlowWriter writer;
  private final Journal journal;
  private final Repeats repeats;
  private final long base;
  private final Announcer announcer;
  private final FileFlow flow;
  private final HistoryRepeater history;
  private long lossesBeforeRound;
  private long checkpointAt;
  private boolean hasSentOneWay;

  JournalledFlow(FlowWriter writer, Journal journal, Repeats repeats, Status status) {
    this.writer = writer;
    this.journal = journal;
    this.repeats = repeats;
    base = journal.next();
    announcer = new Announcer(writer, () -> journal.place(base));
    var files = new FileSender(writer, repeats.compress(), true, status, this::hasLinkFailed);
    flow = new FileFlow(announcer, files, repeats, status);
    history = new HistoryRepeater(journal, writer.flowId());
    checkpointAt = writer.nanoTime();
  }

  /** The first items that fit a round. */
  static List<OutgoingEntry> choose(Collection<OutgoingEntry> ready) {
    List<OutgoingEntry> items = new ArrayList<>();
    long bytes = 0;
    for (Iterator<OutgoingEntry> each = ready.iterator();
        each.hasNext() && items.size() < ROUND_FILES && bytes < ROUND_BYTES; ) {
      items.add(each.next());
      bytes += items.get(items.size() - 1).size();
    }
    return items;
  }

  /** Sends the items, which are all repeats or all not, and returns their outcomes. */
  List<Outcome> sendRound(List<OutgoingEntry> items) throws InterruptedException {
    boolean isRepeat = items.get(0).sending() != Handling.Sending.FIRST;
    Set<Manifest.Flag> flags =
        isRepeat ? Set.of(Manifest.Flag.MORE, Manifest.Flag.REPEAT) : Set.of(Manifest.Flag.MORE);
    writer.checkLink();
    lossesBeforeRound = writer.linkLosses();
    List<OutgoingEntry> all = withFolders(items);
    Map<FileName, IOException> failures = new HashMap<>();
    Round.Listener listener =
        (item, cause) -> {
          failures.put(item.name(), cause);
          return true;
        };
    var round = new Round(flow, journal.next() - base, all, flags, listener);
    journal.openRound(writer.flowId(), base, isRepeat, List.copyOf(round.listed()));
    var unconfirmed = new IOException("it was not confirmed");
    try {
      // A new file is delivered even if its like is there.
      hasSentOneWay |= round.send(isRepeat) && !round.isConfirmed();
    } catch (IOException e) {
      unconfirmed = e;
    }
    journal.closeRound(round.listed());
    writer.checkLink();
    IOException linkFailure = hasLinkFailed() ? new IOException("the link failed") : null;
    Set<OutgoingEntry> asked = new HashSet<>(items);
    List<Outcome> outcomes = new ArrayList<>();
    for (int at = 0; at < all.size(); at++) {
      OutgoingEntry item = all.get(at);
      if (asked.contains(item) && at >= round.listed().size()) {
        outcomes.add(new Outcome(item, item.listed(), true, failures.get(item.name())));
      } else if (asked.contains(item)) {
        IOException problem = round.isDone(at) ? linkFailure : unconfirmed;
        outcomes.add(new Outcome(item, round.listed().get(at), false, problem));
      }
    }
    return outcomes;
  }

  void repeatCheckpoint() throws InterruptedException {
    long now = writer.nanoTime();
    if (now - checkpointAt >= 0) {
      announcer.announce(Set.of(Manifest.Flag.MORE), journal.next() - base, List.of(), true);
      checkpointAt = now + CHECKPOINT_NANOS;
    }
  }

  /** Another thread may call it. */
  void repeatHistory() {
    writer.sendBackgroundMessages(history.next().stream().map(Manifest::write).toList());
  }

  /**
   * Adds the folders above the items, unless a receiver would give them the right mode by itself.
   * Folders follow the files, the deepest first, and what is skipped comes last.
   */
  private static List<OutgoingEntry> withFolders(List<OutgoingEntry> items) {
    Map<FileName, OutgoingEntry> folders = new TreeMap<>(Comparator.reverseOrder());
    for (OutgoingEntry item : items) {
      Node node = item.node();
      boolean isPrivate = node != null && node.handling().isInPrivateFolder();
      for (Node above = node == null ? null : node.parent();
          above != null;
          above = above.parent()) {
        if (isPrivate || !above.handling().equals(Handling.PROGRAM_OR_FOLDER)) {
          folders.putIfAbsent(above.name(), OutgoingEntry.ofFolder(above));
        }
      }
    }
    return Stream.concat(items.stream(), folders.values().stream())
        .sorted(Comparator.comparing(item -> item.listed().kind()))
        .toList();
  }

  boolean isConfirming() {
    return repeats.confirm() || writer.hasAnswered();
  }

  boolean isConfirmed() {
    return writer.hasAnswered() && !hasSentOneWay;
  }

  /** If the receiver answers, only its answer decides whether a file has arrived. */
  private boolean hasLinkFailed() {
    return !isConfirming() && writer.linkLosses() > lossesBeforeRound;
  }
}
