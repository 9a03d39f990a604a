package io.anyorder.sender.internal.dropfolder;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.sender.internal.dropfolder.JournalledFlow.Outcome;
import io.anyorder.sender.internal.files.Node;
import io.anyorder.sender.internal.files.OutgoingEntry;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.journal.Journal;
import io.anyorder.sender.internal.journal.Journal.SendState;
import io.anyorder.sender.internal.source.FlowWriter;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Sends the files that appear in a folder, and moves each to {@code .sent} once its last packet has
 * left, or the receiver has confirmed it. The journal numbers them, so that a receiver can tell
 * what it lacks even after either end has restarted.
 */
public final class DropFolderSender implements Closeable {
  /** How long a file waits that could not be read, or that met a failure of the link. */
  private static final Duration SHORT_RETRY = Duration.ofSeconds(2);

  /** How long a file waits that could not be moved, or that the receiver did not confirm. */
  private static final Duration RETRY = Duration.ofMinutes(1);

  private final Sizes sizes;
  private final FlowWriter writer;
  private final Status status;
  private final Writers writers;
  private final DropFolder dropFolder;
  private final SentFolder sentFolder;
  private final ResendRequests resends;
  private final Journal journal;
  private final JournalledFlow flow;

  /** The files that were sent, and that this run has already tried to move. */
  private final Map<FileName, OutgoingEntry> unmoved = new HashMap<>();

  private long resendAt;

  /** The folder must be a real path. Fails if another sender is watching it. */
  public DropFolderSender(
      WatchSettings settings, Sizes sizes, Repeats repeats, FlowWriter writer, Status status)
      throws IOException {
    this.sizes = sizes;
    this.writer = writer;
    this.status = status;
    writers = new Writers(settings);
    // Both flows of a folder scan it, and one of them reports on it.
    Status ofFolder = sizes == Sizes.LARGE ? Status.silent() : status;
    dropFolder = new DropFolder(settings, writers, writer::nanoTime, ofFolder);
    sentFolder = new SentFolder(settings, writer::nanoTime, status);
    resends = new ResendRequests(settings.folder(), status);
    journal = new Journal(sizes.journalIn(settings.folder()), writer::nanoTime, status);
    flow = new JournalledFlow(writer, journal, repeats, status);
    resendAt = writer.nanoTime();
  }

  /** Looks at the folder, and sends what is due. Returns whether any file was sent. */
  public boolean poll() throws InterruptedException {
    journal.restore();
    sentFolder.tidy(
        stub -> {
          journal.setState(stub, SendState.ANNOUNCED);
          journal.save();
        });
    boolean hasSent = (resends.hasWaiting() || dropFolder.isScanDue()) && scanAndSend();
    flow.repeatCheckpoint();
    return hasSent;
  }

  /** Call it at the start, and then every {@link HistoryRepeater#INTERVAL}, on any thread. */
  public void repeatHistory() {
    flow.repeatHistory();
  }

  /** Whether the receiver has confirmed every file that this run has moved to {@code .sent}. */
  public boolean isConfirmed() {
    return flow.isConfirmed();
  }

  @Override
  public void close() throws IOException {
    journal.close();
  }

  private boolean scanAndSend() throws InterruptedException {
    if (dropFolder.scan(writer::isStopping, item -> stateOf(item) != null)) {
      journal.retainUnfinished(dropFolder::contains);
      unmoved.keySet().removeIf(name -> !dropFolder.contains(name));
    }
    dropFolder.nameWhatStays();
    Map<Boolean, List<OutgoingEntry>> bySent =
        dropFolder
            .ready(item -> sizes.contain(item) && !(item.node() == null && wasSent(item)))
            .stream()
            .collect(Collectors.partitioningBy(this::wasSent));
    moveToSent(requireNonNull(bySent.get(true)));
    List<OutgoingEntry> ready = requireNonNull(bySent.get(false));
    boolean hasSent = false;
    if (writer.isLinkUp()) {
      hasSent = sendNew(ready);
      hasSent |= sendAgain();
    } else if (!ready.isEmpty()) {
      String count = Figures.count(ready.size(), "file") + (ready.size() == 1 ? " is" : " are");
      status.warn(
          Problem.NETWORK,
          count
              + " waiting until "
              + (writer.hasAnswered() || writer.wayBack() == WayBack.REFUSED
                  ? "the receiver answers"
                  : "packets can leave"));
    }
    return hasSent;
  }

  private boolean sendNew(List<OutgoingEntry> ready) throws InterruptedException {
    // Files that may have arrived already go in rounds of their own, which the receiver checks.
    List<OutgoingEntry> repeated = ready.stream().filter(this::mayHaveArrived).toList();
    List<OutgoingEntry> items =
        JournalledFlow.choose(repeated.isEmpty() ? ready : repeated).stream()
            .map(item -> item.with(withReplaced(item.listed())))
            .map(item -> repeated.isEmpty() ? item : item.with(Handling.Sending.REPEAT))
            .toList();
    if (items.isEmpty()) {
      return false;
    }
    items.forEach(item -> journal.setState(item.listed(), SendState.MAY_BE_SENT));
    List<OutgoingEntry> done = new ArrayList<>();
    for (Outcome outcome : flow.sendRound(items)) {
      OutgoingEntry item = outcome.item();
      if (outcome.problem() != null) {
        dropFolder.putOff(item, retryTime(outcome));
        notSent(item.name(), outcome.problem());
      }
      if (outcome.wasPutOff()) {
        journal.setState(
            item.listed(), repeated.isEmpty() ? SendState.ANNOUNCED : SendState.MAY_BE_SENT);
      } else if (outcome.problem() == null) {
        journal.setState(outcome.listed(), SendState.SENT);
        done.add(item);
      } else {
        journal.setState(outcome.listed(), SendState.MAY_BE_SENT);
      }
    }
    journal.save();
    moveToSent(done.stream().filter(item -> item.node() != null).toList());
    done.forEach(item -> report(item, false));
    return !done.isEmpty();
  }

  private boolean sendAgain() throws InterruptedException {
    List<OutgoingEntry> items =
        sizes == Sizes.SMALL || writer.nanoTime() - resendAt < 0 || writer.isStopping()
            ? List.of()
            : JournalledFlow.choose(resends.waiting());
    if (items.isEmpty()) {
      return false;
    }
    List<Outcome> outcomes = flow.sendRound(items);
    journal.save();
    boolean hasSent = false;
    for (Outcome outcome : outcomes) {
      OutgoingEntry item = outcome.item();
      if (outcome.problem() == null && !outcome.wasPutOff()) {
        resends.finish(item);
        report(item, true);
        hasSent = true;
      } else if (outcome.problem() != null) {
        resends.dropIfGone(item);
        resendAt = writer.nanoTime() + retryTime(outcome).toNanos();
        notSent(item.name(), outcome.problem());
      }
    }

    return hasSent;
  }

  /** A file that cannot be moved stays known as sent, so it is never sent again. */
  private void moveToSent(List<OutgoingEntry> items) {
    List<OutgoingEntry> moved = new ArrayList<>();
    for (OutgoingEntry item : items) {
      Node node = requireNonNull(item.node());
      OutgoingEntry earlier = unmoved.put(item.name(), item);
      try {
        // A copy would not follow a writer that goes on, so an unseen one is waited for first.
        boolean mayCopy =
            node.parent() != null
                && ((earlier != null && node.equals(earlier.node())) || writers.wouldSee(node));
        sentFolder.moveIn(node, requireNonNull(journal.unfinished(item.name())).file(), mayCopy);
        moved.add(item);
      } catch (AtomicMoveNotSupportedException otherFileSystem) {
        dropFolder.putOff(item, SentFolder.WATCH_TIME);
      } catch (NoSuchFileException removedMeanwhile) {
        moved.add(item);
      } catch (IOException e) {
        dropFolder.putOff(item, RETRY);
        status.warn(
            Problem.INPUT,
            item.name() + " was sent, but cannot be moved to .sent: " + Text.reason(e));
      }
    }
    if (!moved.isEmpty()) {
      sentFolder.sync();
      for (OutgoingEntry item : moved) {
        journal.finish(item.name());
        unmoved.remove(item.name());
        dropFolder.forget(item);
      }
      journal.save();
    }
  }

  /** How far this version got, judging by its size and time. */
  private @Nullable SendState stateOf(OutgoingEntry item) {
    Journal.Unfinished known = journal.unfinished(item.name());
    return known != null
            && known.file().kind() == item.listed().kind()
            && item.listed().version().isMetBy(known.file().version())
        ? known.state()
        : null;
  }

  /** Another file may have taken the name with the same size and time, so it is read once. */
  private boolean wasSent(OutgoingEntry item) {
    OutgoingEntry earlier = unmoved.get(item.name());
    return stateOf(item) == SendState.SENT
        && (!item.isFile()
            || (earlier != null && Objects.equals(earlier.node(), item.node()))
            || requireNonNull(item.node())
                .hasVersion(requireNonNull(journal.unfinished(item.name())).file().version()));
  }

  private boolean mayHaveArrived(OutgoingEntry item) {
    return stateOf(item) == SendState.MAY_BE_SENT;
  }

  /** A file stands for the earlier versions of its name that were announced and never finished. */
  private ListedFile withReplaced(ListedFile file) {
    Journal.Unfinished known = journal.unfinished(file.name());
    if (known == null
        || (known.state() == SendState.SENT && known.file().kind() != ListedFile.Kind.SKIPPED)) {
      return file;
    }
    List<FileVersion> versions = new ArrayList<>(known.file().replaces());
    if (known.file().version().stamp() != file.version().stamp()) {
      versions.add(known.file().version());
    }
    return file.replacing(versions);
  }

  private Duration retryTime(Outcome outcome) {
    return flow.isConfirming() && !outcome.wasPutOff() ? RETRY : SHORT_RETRY;
  }

  private void report(OutgoingEntry item, boolean isResent) {
    if (item.isFile()) {
      status.increment(Metric.FILES_SENT);
      status.emit(new Event.FileSent(status.channel(), item.name(), item.size(), isResent));
    }
  }

  private void notSent(FileName name, IOException cause) {
    if (!(cause instanceof NoSuchFileException)) {
      status.warn(Problem.INPUT, "not sent yet: " + name + ": " + Text.reason(cause));
    }
  }
}
