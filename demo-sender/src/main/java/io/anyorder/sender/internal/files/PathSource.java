package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.status.Status;
import io.anyorder.sender.internal.source.FlowWriter;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.status.Progress;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Sends files and folder trees, each under its own name. */
public final class PathSource implements Source {
  private final Roots roots;
  private final @Nullable Selection only;
  private final Repeats repeats;
  private final Status status;
  private final List<Event.FileSkipped> skipped = new ArrayList<>();
  private volatile long totalBytes = Progress.UNKNOWN;
  private boolean isConfirmed;
  private @Nullable Round lastRound;

  /**
   * Fails if a path does not exist, before anything is sent.
   *
   * @param only the only files to send; null for all
   */
  public PathSource(List<Path> paths, @Nullable MissingList only, Repeats repeats, Status status)
      throws IOException {
    this.repeats = repeats;
    this.status = status;
    roots = new Roots(paths);
    this.only = only == null ? null : new Selection(only);
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    writer.requireLink();
    return send(writer);
  }

  /** Returns whether every file was sent. */
  public boolean send(FlowWriter writer) throws IOException, InterruptedException {
    List<OutgoingEntry> items = find(writer);
    if (repeats.passes() != Repeats.FOREVER) {
      totalBytes =
          repeats.passes()
              * items.stream().mapToLong(item -> item.need().of(item.size()).size()).sum();
    }
    FileSender files = new FileSender(writer, repeats.compress(), false, status, () -> false);
    var announcer = new Announcer(writer, () -> null);
    var flow = new FileFlow(announcer, files, repeats, status);
    Round round = new Round(flow, 0, items, Set.of(), new CountingListener());
    lastRound = round;
    // An interrupted walk must not be announced as the complete list.
    boolean isWalkComplete = !writer.isStopping();
    boolean isComplete = isWalkComplete && round.send(true);
    isConfirmed = round.isConfirmed();
    if (writer.hasGivenUp()) {
      return false;
    } else if (!isComplete && round.passesDone() > 0) {
      status.warn(Problem.INPUT, "stopped before the receiver had confirmed all files");
    } else if (!isComplete) {
      status.warn(Problem.INPUT, "stopped before all files were sent");
    }
    if (!isWalkComplete) {
      files.sendInterrupted();
    }
    return isComplete && skipped.isEmpty();
  }

  /** Ask after it has run. */
  public List<Event.FileSkipped> skipped() {
    return List.copyOf(skipped);
  }

  @Override
  public boolean isFinite() {
    return repeats.passes() != Repeats.FOREVER;
  }

  @Override
  public long totalBytes() {
    return totalBytes;
  }

  @Override
  public boolean hasSentAll() {
    return lastRound != null && lastRound.passesDone() > 0;
  }

  @Override
  public boolean keepsWhatFailed() {
    return isConfirmed;
  }

  @Override
  public boolean isConfirmed(boolean isFlowConfirmed) {
    return isConfirmed;
  }

  private List<OutgoingEntry> find(FlowWriter writer) {
    List<OutgoingEntry> items = new ArrayList<>();
    List<OutgoingEntry> unsendable = new ArrayList<>();
    Tree.Visitor visitor =
        new Tree.Visitor() {
          /** A daemon's own records are left out. */
          @Override
          public boolean accepts(Node node) {
            FileName part = node.name().lastPart();
            return node.parent() == null
                || !(part.startsWith(FileName.KEEP_FOLDER)
                    || part.startsWith(FileName.JOURNAL_FOLDER));
          }

          @Override
          public void visit(Node node) {
            FileName name = node.isRegularFile() ? uniqueName(node) : node.name();
            try {
              if (only == null) {
                items.add(OutgoingEntry.of(node, name));
              } else if (only.includes(name)) {
                only.narrow(OutgoingEntry.of(node, name))
                    .ifPresentOrElse(items::add, () -> skip(name, Selection.TOO_OLD));
              }
            } catch (IOException e) {
              failed(name, node.version(), e);
            }
          }

          @Override
          public void failed(FileName name, IOException cause) {
            failed(name, FileVersion.UNKNOWN, cause);
          }

          private void failed(FileName name, FileVersion version, IOException cause) {
            skip(name, Text.reason(cause));
            if (name.isSafe()) {
              unsendable.add(OutgoingEntry.skipped(name, version));
            }
          }

          @Override
          public boolean isDone() {
            return writer.isStopping();
          }
        };
    for (Roots.Root root : roots.all()) {
      Tree.walk(root.path(), root.name(), null, visitor);
    }
    if (only != null && !writer.isStopping()) {
      only.unmatched().forEach(name -> skip(name, "it is in the list, but not among the PATHs"));
    }
    items.addAll(unsendable);
    return items;
  }

  private void skip(FileName name, String why) {
    var event = new Event.FileSkipped(status.channel(), name, why);
    skipped.add(event);
    status.increment(Metric.FILES_SKIPPED);
    status.emit(event);
  }

  private FileName uniqueName(Node node) {
    FileName name = node.name();
    FileName unique = roots.uniqueName(name);
    if (!unique.equals(name)) {
      status.warn(
          Problem.INPUT,
          "two files are called %s, so %s is sent as %s"
              .formatted(name, Text.printable(node.path().toString()), unique));
    }
    return unique;
  }

  private final class CountingListener implements Round.Listener {
    @Override
    public boolean failed(OutgoingEntry item, IOException cause) {
      skip(item.name(), Text.reason(cause));
      return false;
    }

    @Override
    public void sent(OutgoingEntry item) {
      if (item.isFile()) {
        status.increment(Metric.FILES_SENT);
        status.emit(new Event.FileSent(status.channel(), item.name(), item.size(), false));
      }
    }
  }
}
