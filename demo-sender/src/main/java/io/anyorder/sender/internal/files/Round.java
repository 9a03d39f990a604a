package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.sender.internal.source.FlowWriter;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Files that are announced, sent and confirmed together, under consecutive indexes. */
public final class Round {
  /** The approximate size of an entry without its name and contents. */
  private static final int ENTRY_BYTES = 40;

  /** This many identical answers in a row show that sending again does not help. */
  private static final int MAX_IDENTICAL_ANSWERS = 10;

  private static final Set<Manifest.Flag> CONFIRMING =
      Set.of(Manifest.Flag.AGAIN, Manifest.Flag.CONFIRM);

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

  private final Repeats repeats;
  private final Confirmer confirmer;
  private final Set<Manifest.Flag> flags = EnumSet.noneOf(Manifest.Flag.class);

  /** The question before the files, while it is open. */
  private Confirmer.@Nullable Inquiry survey;

  /** What the receiver lacked when the round began, if it has said. */
  private @Nullable Needs surveyed;

  private boolean isConfirmed;

  /** The entries that have been sent, and confirmed if the receiver was asked. */
  private final BitSet done = new BitSet();

  /** Skipped items come last. With the flag MORE, other rounds may follow. */
  public Round(
      FileFlow flow,
      long first,
      List<OutgoingEntry> items,
      Set<Manifest.Flag> baseFlags,
      Listener listener) {
    announcer = flow.announcer();
    writer = announcer.writer();
    files = flow.files();
    repeats = flow.repeats();
    confirmer = flow.confirmer();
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

  /** Whether the receiver has said that it has all that could be sent. */
  public boolean isConfirmed() {
    return isConfirmed;
  }

  /**
   * Sends the files. If the receiver answers, that is until it has them all, and otherwise once in
   * each pass.
   *
   * @param mayBeThere whether to ask first which of them the receiver already has
   * @return false if stopped before one whole pass, or before the receiver's confirmation
   * @throws IOException if the receiver does not confirm the round
   */
  public boolean send(boolean mayBeThere) throws IOException, InterruptedException {
    flags.addAll(baseFlags);
    if (repeats.passes() > 1) {
      flags.add(Manifest.Flag.AGAIN);
    }
    begin(mayBeThere && isFinite() && (repeats.confirm() || writer.wayBack() != WayBack.NONE));
    try {
      while (!hasSentEnough() && sendNextPass()) {
        passesDone++;
        if (!hasSentEnough()) {
          announce(flags, true);
        }
      }
      if (passesDone == 0) {
        files.sendInterrupted();
        return false;
      }
      writer.awaitFirstAnswer();
      followWayBack();
      return flags.contains(Manifest.Flag.CONFIRM) ? confirm() : isSentOneWay();
    } finally {
      writer.activity().setPass(0);
      announce(baseFlags, true);
    }
  }

  private boolean sendNextPass() throws InterruptedException {
    writer.activity().setPass(repeats.passes() > 1 ? passesDone + 1 : 0);
    return sendPass(at -> true, this::firstNeed);
  }

  private void begin(boolean surveys) throws InterruptedException {
    if (isFinite() && confirmer.expectsAnswer()) {
      flags.addAll(CONFIRMING);
    }
    Set<Manifest.Flag> listingFlags = new HashSet<>(flags);
    if (surveys) {
      listingFlags.add(Manifest.Flag.SURVEY);
    }
    announced = listings();
    announce(listingFlags, announced.isEmpty());
    if (surveys) {
      survey = new Confirmer.Inquiry(Set.copyOf(flags), first, end(), Manifest.Subject.SURVEY);
      confirmer.sendAhead(survey);
    }
    writer.awaitWayBack();
    followWayBack();
  }

  private boolean isFinite() {
    return repeats.passes() != Repeats.FOREVER;
  }

  /** A receiver that acknowledges needs no second pass. */
  private boolean hasSentEnough() {
    return passesDone >= (isFinite() && writer.wayBack() == WayBack.OPEN ? 1 : repeats.passes());
  }

  /** The receiver may first be heard at any time. */
  private void followWayBack() throws InterruptedException {
    if (!isFinite() || writer.wayBack() != WayBack.OPEN) {
      return;
    }
    if (survey != null) {
      Confirmer.Inquiry open = survey;
      survey = null;
      surveyed = takeSurvey(open);
    }
    if (flags.addAll(CONFIRMING)) {
      writer.expect(0);
      announcer.send(flags, end(), List.of(new Manifest.Checkpoint()));
    }
  }

  /** Returns null if it has no answer. All is sent then, and the last question tells of trouble. */
  private @Nullable Needs takeSurvey(Confirmer.Inquiry open) throws InterruptedException {
    var needs = new Needs(first);
    try {
      for (Answer answer; (answer = confirmer.ask(open)) != null; ) {
        needs.add(answer, items.size());
        if (answer.state() == Answer.State.COMPLETE || answer.missing().isEmpty()) {
          return needs;
        }
        Answer.Missing last = answer.missing().get(answer.missing().size() - 1);
        open =
            new Confirmer.Inquiry(
                open.flags(), last.index() + last.count(), end(), Manifest.Subject.SURVEY);
      }
      return null;
    } catch (IOException unanswered) {
      return null;
    }
  }

  private MissingList.Need firstNeed(int at) {
    OutgoingEntry item = items.get(at);
    MissingList.Need lacking =
        surveyed == null ? MissingList.Need.ALL : surveyed.of(at, item.size());
    return lacking.size() < 0 ? item.need() : lacking;
  }

  private boolean confirm() throws IOException, InterruptedException {
    List<Answer.Missing> before = List.of();
    int repeatedAnswers = 0;
    for (Answer answer;
        (answer = confirmer.ask(new Confirmer.Inquiry(flags, first, end(), Manifest.Subject.SENT)))
            != null; ) {
      var needs = new Needs(first);
      needs.add(answer, items.size());
      IntPredicate isDue = at -> needs.lacks(at) && !failed.get(at) && items.get(at).node() != null;
      if (answer.state() == Answer.State.COMPLETE) {
        IntStream.range(0, items.size()).forEach(at -> done.set(at, !isDue.test(at)));
        isConfirmed = done.cardinality() == items.size();
      }
      repeatedAnswers = answer.missing().equals(before) ? repeatedAnswers + 1 : 1;
      before = answer.missing();
      if (isConfirmed) {
        return true;
      } else if (repeatedAnswers == MAX_IDENTICAL_ANSWERS) {
        throw new IOException(
            "the same files are missing after each attempt; see the receiver's log");
      } else if (!sendPass(isDue, at -> needs.of(at, items.get(at).size()))) {
        return false;
      }
      announce(flags, false);
    }
    // A drop folder keeps its files until the way back returns.
    return !writer.isStopping() && baseFlags.isEmpty() && isSentOneWay();
  }

  private boolean isSentOneWay() {
    done.set(0, items.size());
    return true;
  }

  /** Returns false if the daemon was stopped. */
  private boolean sendPass(IntPredicate isDue, IntFunction<MissingList.Need> needs)
      throws InterruptedException {
    IntPredicate isSent = isDue.and(at -> items.get(at).node() != null);
    long bytes = 0;
    for (int at = 0; at < items.size() && writer.wayBack() != WayBack.OPEN; at++) {
      bytes += isSent.test(at) ? files.estimate(items.get(at), needs.apply(at)) + ENTRY_BYTES : 0;
    }
    writer.expect(bytes);
    boolean isStopped = false;
    for (int at = 0; at < items.size() && !isStopped; at++) {
      isStopped = isSent.test(at) && !sendItem(at, needs);
    }
    files.flush();
    return !isStopped || (passesDone == 0 && !baseFlags.isEmpty());
  }

  private boolean sendItem(int at, IntFunction<MissingList.Need> needs)
      throws InterruptedException {
    FileSender.Wanted wanted =
        size -> {
          followWayBack();
          return needs.apply(at).of(size);
        };
    try {
      if (writer.isStopping()) {
        throw new InterruptedIOException("the sender was stopped");
      }
      FileVersion version = files.send(first + at, items.get(at), wanted);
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
