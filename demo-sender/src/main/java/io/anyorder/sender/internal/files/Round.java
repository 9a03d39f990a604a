package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.sender.internal.source.FlowWriter;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Files that are announced, sent and confirmed together, under consecutive indexes. */
public final class Round {
  /** The approximate size of an entry without its name and contents. */
  private static final int ENTRY_BYTES = 40;

  /** Hears how each file fares. */
  public interface Listener {
    /** Returns true to end the round before this file. The next round then reuses its index. */
    boolean failed(OutgoingEntry item, IOException cause);

    default void sent(OutgoingEntry item) {}
  }

  private final FlowWriter writer;
  private final Announcer announcer;
  private final FileSender files;
  private final Set<Manifest.Flag> baseFlags;
  private final long first;
  private final Listener listener;
  private final BitSet failed = new BitSet();
  private final List<OutgoingEntry> items;

  /** The entries as they were last sent. */
  private final List<ListedFile> listed;

  private List<Manifest.Listing> announced = List.of();
  private boolean isAnnouncementStale;
  private long passesDone;

  /** The entries that have been sent, and with --confirm confirmed. */
  private final BitSet done = new BitSet();

  /** Skipped items come last. With the flag MORE, other rounds may follow. */
  public Round(
      Announcer announcer,
      FileSender files,
      long first,
      List<OutgoingEntry> items,
      Set<Manifest.Flag> baseFlags,
      Listener listener) {
    this.announcer = announcer;
    writer = announcer.writer();
    this.files = files;
    this.first = first;
    this.items = new ArrayList<>(items);
    listed = new ArrayList<>(items.stream().map(OutgoingEntry::listed).toList());
    this.listener = listener;
    this.baseFlags = baseFlags;
  }

  /** The index after the round's last entry. */
  private long end() {
    return first + items.size();
  }

  long passesDone() {
    return passesDone;
  }

  /** The entries that were not put off, in the versions that were sent. */
  public List<ListedFile> listed() {
    return listed;
  }

  /** The listings of those. */
  private List<Manifest.Listing> listings() {
    return Manifest.Listing.allOf(first, listed);
  }

  public boolean isDone(int at) {
    return done.get(at) && !failed.get(at);
  }

  /**
   * Sends every pass, and then confirms the round if asked to.
   *
   * @return false if stopped before one whole pass, or before the receiver's confirmation
   * @throws IOException if the receiver does not confirm the round
   */
  public boolean send(Repeats repeats, Confirmer confirmer)
      throws IOException, InterruptedException {
    Set<Manifest.Flag> flags = EnumSet.noneOf(Manifest.Flag.class);
    flags.addAll(baseFlags);
    if (repeats.confirm() || repeats.passes() > 1) {
      flags.add(Manifest.Flag.AGAIN);
    }
    if (repeats.confirm()) {
      flags.add(Manifest.Flag.CONFIRM);
    }
    announced = listings();
    announce(flags, announced.isEmpty());
    while (passesDone < repeats.passes() && sendPass(at -> items.get(at).need())) {
      if (++passesDone < repeats.passes()) {
        announce(flags, true);
      }
    }
    if (passesDone == 0) {
      files.sendInterrupted();
    }
    done.set(0, passesDone > 0 && !repeats.confirm() ? items.size() : 0);
    try {
      return passesDone > 0 && (!repeats.confirm() || confirm(flags, confirmer));
    } finally {
      announce(baseFlags, true);
    }
  }

  private boolean confirm(Set<Manifest.Flag> flags, Confirmer confirmer)
      throws IOException, InterruptedException {
    Answer answer;
    while ((answer = confirmer.ask(flags, first, end())) != null) {
      Map<Integer, MissingList.Need> needs = needsOf(answer);
      if (answer.state() == Answer.State.COMPLETE) {
        done.set(0, items.size());
        needs.keySet().forEach(done::clear);
      }
      if (needs.isEmpty() && answer.state() == Answer.State.COMPLETE) {
        return true;
      } else if (!sendPass(needs::get)) {
        break;
      }
      announce(flags, false);
    }
    return false;
  }

  private Map<Integer, MissingList.Need> needsOf(Answer answer) {
    Map<Integer, MissingList.Need> needs = new HashMap<>();
    for (Answer.Missing missing : answer.missing()) {
      for (long index = Math.max(first, missing.index());
          index < Math.min(end(), missing.index() + missing.count());
          index++) {
        int at = (int) (index - first);
        var need =
            new MissingList.Need(
                missing.pieces() == null ? -1 : items.get(at).size(), new RangeSet());
        for (RangeSet.Range run :
            Objects.requireNonNullElse(missing.pieces(), List.<RangeSet.Range>of())) {
          need.bytes()
              .add(
                  run.start() * FileMessage.PIECE_SIZE,
                  Math.min(need.size(), run.end() * FileMessage.PIECE_SIZE));
        }
        if (!failed.get(at) && items.get(at).node() != null) {
          needs.put(at, need);
        }
      }
    }
    return needs;
  }

  /** Sends the items whose need is not null. Returns false if the daemon was stopped. */
  private boolean sendPass(IntFunction<MissingList.@Nullable Need> needs)
      throws InterruptedException {
    long bytes = 0;
    for (int at = 0; at < items.size(); at++) {
      MissingList.Need need = needs.apply(at);
      bytes +=
          need == null || items.get(at).node() == null
              ? 0
              : files.estimate(items.get(at), need) + ENTRY_BYTES;
    }
    writer.expect(bytes);
    boolean isStopped = false;
    for (int at = 0; at < items.size() && !isStopped; at++) {
      MissingList.Need need = needs.apply(at);
      isStopped = need != null && items.get(at).node() != null && !sendItem(at, need);
    }
    files.flush();
    return !isStopped || (passesDone == 0 && !baseFlags.isEmpty());
  }

  private boolean sendItem(int at, MissingList.Need need) throws InterruptedException {
    try {
      if (writer.isStopping()) {
        throw new InterruptedIOException("the sender was stopped");
      }
      FileVersion version = files.send(first + at, items.get(at), need);
      isAnnouncementStale |= version.stamp() != listed.get(at).version().stamp();
      listed.set(at, listed.get(at).withVersion(version));
      if (passesDone == 0 || failed.get(at)) {
        listener.sent(items.get(at));
      }
      failed.clear(at);
    } catch (IOException e) {
      boolean isNewFailure =
          passesDone == 0 || !(e instanceof InterruptedIOException || failed.get(at));
      boolean endsRound = isNewFailure && listener.failed(items.get(at), e);
      if (endsRound && passesDone == 0) {
        items.subList(at, items.size()).clear();
        listed.subList(at, listed.size()).clear();
        isAnnouncementStale = true;
      } else if (isNewFailure) {
        failed.set(at);
      }
      return !(e instanceof InterruptedIOException);
    }
    return true;
  }

  private void announce(Set<Manifest.Flag> flags, boolean isCheckpoint)
      throws InterruptedException {
    announced = isAnnouncementStale ? listings() : announced;
    isAnnouncementStale = false;
    announcer.announce(flags, end(), announced, isCheckpoint);
  }
}
