package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.mirror.Content;
import io.anyorder.common.internal.mirror.IndexFile;
import io.anyorder.common.internal.mirror.Item;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.receiver.internal.mirror.Copy;
import io.anyorder.receiver.internal.mirror.CopyState;
import io.anyorder.receiver.internal.mirror.MirrorFolder;
import io.anyorder.status.Event;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The mirrored trees of one folder. When a run is over, or its sender asks, a copy is checked in
 * the background. What it then lacks replaces the ledger's account of that mirror's flows.
 */
final class Mirrors {
  static final String FOLDER = "mirrors";

  private static final int MAX_TREES = 1024;
  private static final long TIDY_NANOS = TimeUnit.HOURS.toNanos(1);

  private final FolderContext context;
  private final Executor background;
  private final Path folder;
  private final Map<Long, Mirror> byId = new ConcurrentHashMap<>();
  private long tidiedAt;
  private volatile Manifest.@Nullable Run refused;
  private long checks;

  Mirrors(FolderContext context, Executor background) {
    this.context = context;
    this.background = background;
    folder = context.root.path.resolve(FileName.KEEP_FOLDER).resolve(FOLDER);
    tidiedAt = context.clock.getAsLong();
  }

  /** Checks the copies of earlier runs, which a kill may have left half updated. */
  void start() throws IOException {
    for (Path each : context.options.mirrors() ? MirrorFolder.list(folder) : List.<Path>of()) {
      open(FileName.lastPartOf(each)).isDue = true;
    }
  }

  /** Takes a verified file, on the committer's thread. Returns the folder that needs a sync. */
  Path accept(Entry entry, Path file) throws IOException {
    Mirror mirror = open(entry.name().parts().get(0));
    boolean isChanges = entry.name().lastPart().equals(IndexFile.CHANGES);
    Path place = mirror.store.accept(file, Content.of(entry.data()), isChanges);
    mirror.hasNewChanges.compareAndSet(false, isChanges);
    mirror.isStale.set(true);
    return place;
  }

  void heard(Manifest.Run run) {
    try {
      Mirror mirror = open(run.tree());
      // The copy may have been altered since the check that a run which was cut short has asked
      // for.
      boolean isUnchecked =
          run.isOver() ? mirror.isAnnounced && !mirror.hasNewChanges.get() : mirror.isRunning;
      mirror.isStale.compareAndSet(false, isUnchecked);
      mirror.isRunning = !run.isOver();
      mirror.isAnnounced |= !run.isOver() || run.time() > mirror.latestRun;
      mirror.latestRun = Math.max(mirror.latestRun, run.time());
      mirror.isDue |= run.isOver();
    } catch (IOException e) {
      if (refused == null || refused.time() != run.time()) {
        refused = run;
        context.status.lost(
            Problem.NO_MIRROR, "ignoring the mirror of " + run.tree() + ": " + Text.reason(e));
      }
    }
  }

  /** A flow of that journal has ended or fallen silent, so any run of it is over. */
  void flowStopped(long journal) {
    Mirror mirror = byId.get(journal);
    if (mirror != null) {
      mirror.isStale.compareAndSet(false, mirror.isRunning);
      mirror.isRunning = false;
      mirror.isDue = true;
    }
  }

  Answer answer(long journal, Manifest.Question question) {
    Mirror mirror = byId.get(journal);
    if (!context.options.mirrors()) {
      return new Answer(question.serial(), Answer.State.REFUSED, List.of());
    }
    CopyState state = mirror == null ? null : mirror.state;
    if (mirror != null && (state == null || mirror.check != null || mirror.isStale.get())) {
      mirror.startCheck();
      return new Answer(question.serial(), Answer.State.BUSY, List.of());
    }
    var ranges = new RangeSet();
    if (state != null) {
      ranges.addAll(
          question.subject() == Manifest.Subject.RUNS ? state.listed().runs() : state.places(), 0);
    }
    boolean isWhole = state != null && state.problem() == null;
    if (question.subject() == Manifest.Subject.CONTENTS && !isWhole && ranges.isEmpty()) {
      ranges.add(IndexFile.END_OF_TIME, IndexFile.END_OF_TIME + 1);
    }
    ranges.remove(0, question.first());
    return new Answer(
        question.serial(),
        Answer.State.COMPLETE,
        ranges.ranges().stream()
            .map(range -> new Answer.Missing(range.start(), range.length(), null))
            .toList());
  }

  /** Returns whether it did anything. */
  boolean work() {
    boolean worked = false;
    for (Mirror mirror : byId.values()) {
      worked |= mirror.work();
    }
    return worked;
  }

  /** Waits for a check that is running, and returns false if there was none. */
  boolean finish() {
    return byId.values().stream().anyMatch(Mirror::awaitCheck);
  }

  void tidy(long now) {
    if (now - tidiedAt >= TIDY_NANOS) {
      tidiedAt = now;
      byId.values().forEach(mirror -> background.execute(mirror::deleteOldRemoved));
    }
  }

  boolean isMirror(long journal) {
    Manifest.Run last = refused;
    return byId.containsKey(journal) || (last != null && IndexFile.idOf(last.tree()) == journal);
  }

  /** Rises whenever {@link #listed} may have changed. */
  long checks() {
    return checks;
  }

  /** What the missing list says of each copy. */
  List<MissingList.Copy> listed() {
    return byId.values().stream()
        .map(mirror -> mirror.state)
        .filter(Objects::nonNull)
        .map(CopyState::listed)
        .toList();
  }

  private Mirror open(FileName tree) throws IOException {
    if (!context.options.mirrors()) {
      throw new IOException("this receiver takes no mirrors");
    } else if (!tree.isSafe() || tree.parts().size() > 1 || Staging.isReserved(tree)) {
      throw new IOException("its name is not allowed");
    } else if (byId.size() >= MAX_TREES && !byId.containsKey(IndexFile.idOf(tree))) {
      throw new IOException("the limit is " + MAX_TREES + " mirrors in a folder");
    }
    return byId.computeIfAbsent(IndexFile.idOf(tree), id -> new Mirror(id, tree));
  }

  /** Its atomic fields are also set by the committer. */
  private final class Mirror {
    private final long id;
    private final FileName tree;
    private final MirrorFolder store;

    /** Whether something has come since the latest check began. */
    private final AtomicBoolean isStale = new AtomicBoolean(true);

    private final AtomicBoolean hasNewChanges = new AtomicBoolean();
    private @Nullable CompletableFuture<@Nullable CopyState> check;
    private @Nullable CopyState state;
    private Event.@Nullable MirrorChecked reported;
    private long latestRun;
    private boolean isRunning;

    /** Whether a run has been heard of since the ledger was last settled. */
    private boolean isAnnounced;

    private boolean isDue;
    private boolean reportsCheck;

    Mirror(long id, FileName tree) {
      this.id = id;
      this.tree = tree;
      store = new MirrorFolder(tree.in(folder));
    }

    boolean work() {
      if (check != null && check.isDone()) {
        CopyState checked = check.join();
        state = checked != null ? checked : state;
        checks += checked != null ? 1 : 0;
        check = null;
        if (reportsCheck && state != null && !isRunning) {
          report(state);
        }
        reportsCheck = false;
        return true;
      } else if (check == null && isDue && !isRunning) {
        isDue = false;
        reportsCheck = true;
        startCheck();
        return true;
      }
      return false;
    }

    void startCheck() {
      if (check == null) {
        check = CompletableFuture.supplyAsync(this::checkIfStale, background);
      }
    }

    boolean awaitCheck() {
      if (check != null) {
        check.join();
      }
      return check != null;
    }

    private @Nullable CopyState checkIfStale() {
      context.committer.finish();
      return isStale.getAndSet(false)
          ? new Copy(context.root.path, tree, store, context.status.base())
              .check(context.options.keepFor(), this::placed)
          : null;
    }

    private void placed(Item item, Path path) {
      byte[] sha256 = Objects.requireNonNull(item.content()).bytes();
      context.status.fileReceived(
          new Entry(Entry.Kind.STREAMED, item.name(), false, item.modified(), item.size(), sha256),
          path,
          false);
    }

    private void deleteOldRemoved() {
      try {
        store.deleteOldRemoved(context.options.keepFor());
      } catch (IOException e) {
        context
            .status
            .base()
            .warn(
                Problem.OUTPUT,
                "cannot delete what was removed from " + tree + ": " + Text.reason(e));
      }
    }

    /**
     * Without news of a run, what the ledger holds may be of one that this check knows nothing of.
     */
    private void report(CopyState checked) {
      String problem =
          latestRun > checked.run() ? "it lacks the changes of a run" : checked.problem();
      List<ListedFile> lacking = new ArrayList<>(checked.lacking());
      if (problem != null && lacking.isEmpty()) {
        lacking.add(new ListedFile(tree, FileVersion.UNKNOWN));
      }
      boolean isNews = hasNewChanges.getAndSet(false) || isAnnounced;
      isAnnounced = false;
      Instant run = Instant.ofEpochMilli(Math.max(latestRun, checked.run()));
      var event = new Event.MirrorChecked(context.status.base().channel(), tree, run, problem);
      if (isNews || (reported == null && problem != null)) {
        context.ledger.settle(id, tree, lacking, isNews);
      }
      if (!event.equals(reported)) {
        reported = event;
        context.status.base().emit(event);
      }
    }
  }
}
