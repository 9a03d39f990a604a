package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.DiskTask;
import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.receiver.internal.ledger.Arrival;
import io.anyorder.receiver.internal.ledger.Ledger;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.status.Metric;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives verified files their final names, once they are on disk, and records that in the ledger.
 * Waiting for the disk is slow, so it happens in the background, for many files at once.
 */
final class Committer {
  /** Bounds the memory for names that wait for the disk. */
  private static final int MAX_WAITING = 16_384;

  /** Files that share one sync of their folder. */
  private static final int GROUP = 512;

  /**
   * An entry with a safe name. A file's entry has its SHA-256 as data.
   *
   * @param part null for a folder, and for a file that is already there
   * @param arrival null if no flow of files brought the entry
   * @param isRepeat whether to drop the file if the ledger says that it was delivered
   * @param skipSame whether to drop the file if the same bytes are there
   * @param outcome is told, on any thread, whether the entry is on disk under its name
   */
  record Job(
      Entry entry,
      Staging.@Nullable Part part,
      @Nullable Arrival arrival,
      boolean isRepeat,
      boolean overwrite,
      boolean skipSame,
      Consumer<Boolean> outcome) {
    static Job withoutFlow(Entry entry, Staging.@Nullable Part part, boolean overwrite) {
      return new Job(entry, part, null, false, overwrite, false, isStored -> {});
    }
  }

  private final OutFolder root;
  private final Staging staging;
  private final FileAttributes attributes;
  private final Ledger ledger;
  private final ReceiveStatus status;
  private final FolderRuntime runtime;
  private final Placer placer;
  private final BlockingQueue<Job> queue = new LinkedBlockingQueue<>(MAX_WAITING);
  private final AtomicBoolean isScheduled = new AtomicBoolean();

  /** It is fair, so that a writer that finds the queue full waits for one group only. */
  private final Lock committing = new ReentrantLock(true);

  Committer(
      OutFolder root,
      Staging staging,
      Ledger ledger,
      Mirrors mirrors,
      ReceiveStatus status,
      FolderRuntime runtime) {
    this.root = root;
    this.staging = staging;
    attributes = new FileAttributes(staging, root);
    this.ledger = ledger;
    this.status = status;
    this.runtime = runtime;
    placer = new Placer(root, attributes, ledger, mirrors);
  }

  void commit(Job job) {
    try {
      if (job.part != null) {
        job.part.finish();
      }
    } catch (IOException e) {
      fail(job, e);
      return;
    }
    while (!queue.offer(job)) {
      commitGroup();
    }
    if (!isScheduled.getAndSet(true)) {
      runtime
          .commits()
          .execute(
              () -> {
                isScheduled.set(false);
                finish();
              });
    }
  }

  /** Returns when every job so far is done. */
  void finish() {
    while (commitGroup()) {
      // Each group has its own turn.
    }
  }

  /** Returns false if no job was waiting. */
  private boolean commitGroup() {
    committing.lock();
    try {
      List<Job> group = new ArrayList<>();
      // A file is compared with the last one of its name, so that one must be in the ledger.
      Set<FileName> names = new HashSet<>();
      while (group.size() < GROUP && !queue.isEmpty() && names.add(queue.element().entry.name())) {
        group.add(queue.remove());
      }
      if (group.isEmpty()) {
        return false;
      }
      commitAll(group);
      if (queue.isEmpty()) {
        staging.removeIfEmpty();
      }
    } catch (RuntimeException e) {
      status.fail(new IOException("cannot store files: " + e, e));
    } finally {
      committing.unlock();
    }
    return true;
  }

  private void commitAll(List<Job> group) {
    List<Placer.Placed> placed = new ArrayList<>();
    List<Job> jobs = new ArrayList<>();
    List<CompletableFuture<Void>> syncs = new ArrayList<>();
    Map<Arrival, String> staged = new HashMap<>();
    for (Job job : group) {
      Staging.Part part = job.part;
      if (part != null && job.arrival != null && job.isRepeat && ledger.hasArrived(job.arrival)) {
        placed.add(new Placer.Placed(job, null, 0, false));
        continue;
      } else if (part != null && job.arrival != null) {
        staged.put(job.arrival, root.path.relativize(part.path).toString());
      }
      jobs.add(job);
      syncs.add(
          part == null
              ? CompletableFuture.completedFuture(null)
              : inBackground(() -> attributes.applyAndSync(part.path, job.entry)));
    }
    ledger.placing(staged);

    IdentityHashMap<Job, Throwable> failures = new IdentityHashMap<>();
    // Renames between the syncs would make each of those commit the file system's journal.
    List<Optional<Throwable>> unsynced = syncs.stream().map(Committer::failureOf).toList();
    for (int i = 0; i < jobs.size(); i++) {
      Job job = jobs.get(i);
      try {
        unsynced.get(i).ifPresent(cause -> failures.put(job, cause));
        if (!failures.containsKey(job)) {
          placed.add(placer.place(job));
        }
      } catch (IOException e) {
        failures.put(job, e);
      }
    }
    syncFolders()
        .ifPresent(
            cause -> {
              placed.forEach(each -> failures.put(each.job(), cause));
              placed.clear();
            });
    record(placed);
    // Only now may a staged file go, since its absence tells the next run that it was placed.
    placed.forEach(this::announce);
    failures.forEach(this::fail);
  }

  private Optional<Throwable> syncFolders() {
    return failureOf(
        CompletableFuture.allOf(
            placer.pollChangedFolders().stream()
                .map(folder -> inBackground(() -> root.sync(folder)))
                .toArray(CompletableFuture<?>[]::new)));
  }

  private CompletableFuture<Void> inBackground(DiskTask wait) {
    var done = new CompletableFuture<Void>();
    runtime
        .syncs()
        .execute(
            () -> {
              try {
                wait.run();
                done.complete(null);
              } catch (IOException | RuntimeException e) {
                done.completeExceptionally(e);
              }
            });
    return done;
  }

  private static Optional<Throwable> failureOf(CompletableFuture<Void> wait) {
    try {
      wait.join();
      return Optional.empty();
    } catch (CompletionException e) {
      return Optional.ofNullable(e.getCause());
    }
  }

  private void record(List<Placer.Placed> placed) {
    List<Arrival> arrivals = new ArrayList<>();
    List<FileName> others = new ArrayList<>();
    for (Placer.Placed each : placed) {
      if (each.job().arrival != null) {
        arrivals.add(each.job().arrival.withSuffix(each.number()));
      } else {
        others.add(each.job().entry.name());
      }
    }
    ledger.placed(arrivals, others);
  }

  private void announce(Placer.Placed placed) {
    Job job = placed.job();
    Optional.ofNullable(job.part).ifPresent(Staging.Part::discard);
    Path path = placed.newFile();
    if (path != null) {
      status.fileReceived(job.entry, path, placed.isRenamed());
    } else if (job.entry.kind() != Entry.Kind.FOLDER && !job.entry.isOfMirror()) {
      status.base().increment(Metric.FILES_UNCHANGED);
    }
    job.outcome.accept(true);
  }

  private void fail(Job job, Throwable cause) {
    Optional.ofNullable(job.part).ifPresent(Staging.Part::discard);
    Entry entry = job.entry;
    if (job.arrival == null) {
      status.fileLost(entry.name(), root.path, Text.reason(cause));
    } else {
      ListedFile lost =
          entry.kind() == Entry.Kind.FOLDER
              ? ListedFile.folder(entry.name(), entry.modified(), entry.handling())
              : new ListedFile(entry.name(), job.arrival.version());
      ledger.lost(job.arrival.flow(), job.arrival.index(), lost, Text.reason(cause), false);
    }
    job.outcome.accept(false);
  }
}
