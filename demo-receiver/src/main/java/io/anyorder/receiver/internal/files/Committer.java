package io.anyorder.receiver.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Placement;
import io.anyorder.receiver.internal.ledger.Arrival;
import io.anyorder.receiver.internal.ledger.Ledger;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives verified files their final names, once they are on disk, and records that in the ledger.
 * Waiting for the disk is slow, so it happens on threads of its own, for many files at once.
 */
final class Committer {
  /** Bounds the memory for names that wait for the disk. */
  private static final int MAX_WAITING = 16_384;

  /** Files that share one sync of their folder. */
  private static final int GROUP = 512;

  /** Syncs that wait together can share a commit of the file system's journal. */
  private static final int SYNC_THREADS = 16;

  /**
   * An entry with a safe name. A file's entry has its SHA-256 as data.
   *
   * @param part null for a folder
   * @param arrival null if no flow of files brought the entry
   * @param skipSame whether to drop the new file if the same bytes are there
   * @param outcome is told, on any thread, whether the entry is on disk under its name
   */
  record Job(
      Entry entry,
      Staging.@Nullable Part part,
      @Nullable Arrival arrival,
      boolean overwrite,
      boolean skipSame,
      Consumer<Boolean> outcome) {}

  /** Where a job ended up. */
  private record Placed(Job job, Path path, boolean isNew, boolean isRenamed) {}

  private final OutFolder root;
  private final Staging staging;
  private final Ledger ledger;
  private final ReceiveStatus status;

  /** Jobs, and actions that wait for the jobs before them. */
  private final BlockingQueue<Object> queue = new LinkedBlockingQueue<>(MAX_WAITING);

  private final Thread thread = new Thread(this::work, "anyorder-commit");
  private final ThreadPoolExecutor syncers =
      new ThreadPoolExecutor(
          SYNC_THREADS,
          SYNC_THREADS,
          5,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(),
          new DefaultThreadFactory("anyorder-sync", true));
  private boolean isStopping;

  /** Starts its thread. */
  Committer(OutFolder root, Staging staging, Ledger ledger, ReceiveStatus status) {
    this.root = root;
    this.staging = staging;
    this.ledger = ledger;
    this.status = status;
    syncers.allowCoreThreadTimeOut(true);
    thread.setDaemon(true);
    thread.start();
  }

  void commit(Job job) {
    try {
      if (job.part != null) {
        job.part.finish();
      }
      queue.put(job);
    } catch (IOException | InterruptedException e) {
      fail(job, e);
    }
  }

  /** Runs the action on the committer's thread. */
  void afterCommits(Runnable action) {
    try {
      queue.put(action);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Waits for every job so far. */
  void await() {
    var done = new CompletableFuture<Void>();
    afterCommits(() -> done.complete(null));
    done.join();
  }

  void close() throws InterruptedException {
    afterCommits(() -> isStopping = true);
    thread.join();
    syncers.shutdown();
  }

  private void work() {
    for (List<Object> group = new ArrayList<>(); !isStopping; group.clear()) {
      try {
        group.add(queue.take());
        queue.drainTo(group, GROUP);
        commitAll(group.stream().filter(Job.class::isInstance).map(Job.class::cast).toList());
        if (queue.isEmpty()) {
          staging.removeIfEmpty();
        }
      } catch (InterruptedException | RuntimeException e) {
        status.fail(new IOException("cannot store files: " + e, e));
      }
      group.stream()
          .filter(Runnable.class::isInstance)
          .forEach(action -> ((Runnable) action).run());
    }
  }

  private void commitAll(List<Job> jobs) throws InterruptedException {
    IdentityHashMap<Job, Throwable> failures = new IdentityHashMap<>();
    List<Future<Path>> syncs =
        syncers.invokeAll(
            jobs.stream()
                .<Callable<Path>>map(
                    job ->
                        () ->
                            job.part == null
                                ? root.path
                                : FileAttributes.applyAndSync(job.part.path, job.entry))
                .toList());
    Map<Arrival, String> staged = new HashMap<>();
    jobs.stream()
        .filter(job -> job.arrival != null && job.part != null)
        .forEach(
            job ->
                staged.put(
                    job.arrival, root.path.relativize(requireNonNull(job.part).path).toString()));
    ledger.placing(staged);

    Set<Path> changed = new HashSet<>();
    var placement = new Placement(root.path, changed::add);
    List<Placed> placed = new ArrayList<>();
    for (int i = 0; i < jobs.size(); i++) {
      try {
        syncs.get(i).get();
        placed.add(place(jobs.get(i), placement, changed));
      } catch (ExecutionException | IOException e) {
        failures.put(jobs.get(i), e instanceof IOException ? e : requireNonNull(e.getCause()));
      }
    }
    Throwable unsynced = syncFolders(changed);
    if (unsynced != null) {
      placed.forEach(each -> failures.put(each.job, unsynced));
      placed.clear();
    }
    ledger.placed(
        placed.stream().map(each -> each.job.arrival).filter(Objects::nonNull).toList(),
        placed.stream()
            .filter(each -> each.job.arrival == null)
            .map(each -> each.job.entry.name())
            .toList());
    // Only now may a staged file go, since its absence tells the next run that it was placed.
    placed.forEach(this::announce);
    failures.forEach(this::fail);
  }

  /** Returns a failure, or null. */
  private @Nullable Throwable syncFolders(Set<Path> folders) throws InterruptedException {
    for (Future<Path> sync :
        syncers.invokeAll(
            folders.stream().<Callable<Path>>map(folder -> () -> root.sync(folder)).toList())) {
      try {
        sync.get();
      } catch (ExecutionException e) {
        return e.getCause();
      }
    }
    return null;
  }

  private Placed place(Job job, Placement placement, Set<Path> changed) throws IOException {
    List<FileName> parts = job.entry.name().parts();
    if (job.part == null) {
      root.restore();
      Path folder = FileAttributes.apply(placement.folder(parts), job.entry);
      changed.add(folder);
      return new Placed(job, folder, false, false);
    }
    Path folder = placement.folder(parts.subList(0, parts.size() - 1));
    changed.add(folder);
    FileName last = parts.get(parts.size() - 1);
    Path same =
        job.skipSame ? Placement.findIdentical(folder, last, job.part.path, job.overwrite) : null;
    if (same != null && FileAttributes.tryToUpdate(same, job.entry)) {
      status.add(OutputCounter.FILES_UNCHANGED, 1);
      return new Placed(job, same, false, false);
    }
    job.part.forgetMap();
    Path path;
    try {
      path = Placement.move(job.part.path, folder, last, job.overwrite);
    } catch (AtomicMoveNotSupportedException otherFileSystem) {
      Path copy =
          folder.resolve(FileName.OWN_PREFIX + ThreadLocalRandom.current().nextLong() + ".part");
      try {
        path =
            Placement.move(
                FileAttributes.applyAndSync(Files.copy(job.part.path, copy), job.entry),
                folder,
                last,
                job.overwrite);
      } finally {
        Files.deleteIfExists(copy);
      }
    }
    return new Placed(job, path, true, placement.wasRenamed() || !path.equals(last.in(folder)));
  }

  private void announce(Placed placed) {
    Optional.ofNullable(placed.job.part).ifPresent(Staging.Part::discard);
    if (placed.isNew) {
      status.fileReceived(
          placed.job.entry,
          placed.path,
          placed.isRenamed ? root.path.relativize(placed.path) : null);
    }
    placed.job.outcome.accept(true);
  }

  private void fail(Job job, Throwable cause) {
    Optional.ofNullable(job.part).ifPresent(Staging.Part::discard);
    if (job.arrival != null) {
      ledger.lost(job.arrival.flow(), job.arrival.index(), job.entry.name(), Text.reason(cause));
    } else {
      status.fileLost(job.entry.name(), root.path, Text.reason(cause));
    }
    job.outcome.accept(false);
  }
}
