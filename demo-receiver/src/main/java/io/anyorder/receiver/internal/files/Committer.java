package io.anyorder.receiver.internal.files;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.files.Placement;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives verified files their final names, once they are on disk. Waiting for the disk is slow, so
 * it happens on threads of its own, for many files at once, and holds up no other file's data.
 */
final class Committer {

  /** Bounds the memory for names that wait for the disk. */
  private static final int MAX_WAITING = 16_384;

  /** Files that share one sync of their folder. */
  private static final int GROUP = 512;

  /** Syncs that wait together can share a commit of the file system's journal. */
  private static final int SYNC_THREADS = 16;

  /** A file with its part, a folder without one, or with neither the signal to stop. */
  private record Job(
      @Nullable Entry entry, Staging.@Nullable Part part, Clash clash, Consumer<Boolean> outcome) {}

  /**
   * What to do if the name is taken.
   *
   * @param skipSame whether to drop the new file if the same bytes are there
   */
  record Clash(boolean overwrite, boolean skipSame) {}

  private final OutFolder root;

  private final Staging staging;
  private final ReceiveStatus status;
  private final BlockingQueue<Job> jobs = new LinkedBlockingQueue<>(MAX_WAITING);
  private final Thread thread = new Thread(this::work, "anyorder-commit");
  private final ExecutorService syncers =
      Executors.newFixedThreadPool(SYNC_THREADS, new DefaultThreadFactory("anyorder-sync", true));

  /** Starts its thread. */
  Committer(OutFolder root, Staging staging, ReceiveStatus status) {
    this.root = root;
    this.staging = staging;
    this.status = status;
    thread.start();
  }

  /**
   * The entry's name must be safe. A folder has no part.
   *
   * @param outcome is told, on any thread, whether it is on disk under its name
   */
  void commit(Entry entry, Staging.@Nullable Part part, Clash clash, Consumer<Boolean> outcome) {
    try {
      if (part != null) {
        part.finish();
      }
      jobs.put(new Job(entry.withoutData(), part, clash, outcome));
    } catch (IOException | InterruptedException e) {
      Optional.ofNullable(part).ifPresent(Staging.Part::discard);
      status.fileLost(entry.name(), Text.reason(e));
      outcome.accept(false);
    }
  }

  void close() throws InterruptedException {
    jobs.put(new Job(null, null, new Clash(false, false), unused -> {}));
    thread.join();
    syncers.shutdown();
  }

  private void work() {
    List<Job> group = new ArrayList<>();
    for (boolean stopping = false; !stopping; group.clear()) {
      try {
        group.add(jobs.take());
        jobs.drainTo(group, GROUP);
        stopping = group.removeIf(job -> job.entry == null);
        commitAll(group);
        if (jobs.isEmpty()) {
          staging.removeIfEmpty();
        }
      } catch (InterruptedException | RuntimeException e) {
        status.fail(new IOException("cannot store files: " + e, e));
      }
    }
  }

  private void commitAll(List<Job> group) throws InterruptedException {
    List<Future<?>> syncs = new ArrayList<>();
    for (Job job : group) {
      Staging.Part part = job.part;
      syncs.add(
          part == null
              ? CompletableFuture.completedFuture(null)
              : syncers.submit(() -> sync(describe(part.path, requireNonNull(job.entry)))));
    }
    Set<Path> changed = new HashSet<>();
    BitSet placed = new BitSet();
    for (int i = 0; i < group.size(); i++) {
      Job job = group.get(i);
      Entry entry = requireNonNull(job.entry);
      try {
        syncs.get(i).get();
        changed.add(place(entry, job.part, job.clash, new Placement(root.path, changed::add)));
        placed.set(i);
      } catch (ExecutionException e) {
        status.fileLost(entry.name(), Text.reason(requireNonNull(e.getCause())));
      } catch (IOException e) {
        status.fileLost(entry.name(), Text.reason(e));
      }
      if (job.part != null) {
        job.part.discard();
      }
    }
    var areSynced = new AtomicBoolean(true);
    syncers.invokeAll(
        changed.stream()
            .map(folder -> Executors.callable(() -> syncNames(folder, areSynced)))
            .toList());
    for (int i = 0; i < group.size(); i++) {
      group.get(i).outcome.accept(placed.get(i) && areSynced.get());
    }
  }

  private void syncNames(Path folder, AtomicBoolean areSynced) {
    try {
      root.sync(folder);
    } catch (IOException e) {
      areSynced.set(false);
      status.lost(
          () ->
              "the new files in "
                  + Text.printable(folder.toString())
                  + " may be lost: "
                  + Text.reason(e));
    }
  }

  /** Returns the folder that it changed. */
  private Path place(Entry entry, Staging.@Nullable Part part, Clash clash, Placement placement)
      throws IOException {
    List<FileName> parts = entry.name().parts();
    if (part == null) {
      root.restore();
      return describe(placement.folder(parts), entry);
    }
    Path folder = placement.folder(parts.subList(0, parts.size() - 1));
    FileName last = parts.get(parts.size() - 1);
    boolean overwrite = clash.overwrite;
    if (clash.skipSame && Placement.hasIdenticalFile(folder, last, part.path, overwrite)) {
      status.add(OutputCounter.FILES_UNCHANGED, 1);
      return folder;
    }
    part.forgetMap();
    Path placed;
    try {
      placed = Placement.move(part.path, folder, last, overwrite);
    } catch (AtomicMoveNotSupportedException otherFileSystem) {
      Path copy = folder.resolve(Staging.PREFIX + ThreadLocalRandom.current().nextLong() + ".part");
      try {
        placed =
            Placement.move(
                sync(describe(Files.copy(part.path, copy), entry)), folder, last, overwrite);
      } finally {
        Files.deleteIfExists(copy);
      }
    }
    status.add(OutputCounter.FILES_RECEIVED, 1);
    status.add(OutputCounter.BYTES_DELIVERED, entry.size());
    announce(entry, placed);
    return folder;
  }

  private void announce(Entry entry, Path placed) {
    Path wanted = root.path;
    for (FileName part : entry.name().parts()) {
      wanted = part.in(wanted);
    }
    if (placed.equals(wanted)) {
      status.fileReceived(entry);
    } else {
      status.fileRenamed(entry, Text.printable(root.path.relativize(placed).toString()));
    }
  }

  private static Path describe(Path path, Entry entry) throws IOException {
    PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
    if (entry.executable() && entry.kind() != Entry.Kind.FOLDER && view != null) {
      // Whoever the umask lets read it may run it.
      String mode = PosixFilePermissions.toString(view.readAttributes().permissions());
      view.setPermissions(PosixFilePermissions.fromString(mode.replaceAll("r([w-])-", "r$1x")));
    }
    setModified(path, entry.modified());
    return path;
  }

  /** For a time before 1970 with a fraction, the JDK silently sets 1970. */
  private static void setModified(Path path, long nanos) throws IOException {
    FileTime time = FileTime.from(nanos, TimeUnit.NANOSECONDS);
    Files.setLastModifiedTime(path, time);
    long second = time.toInstant().getEpochSecond();
    if (nanos < 0 && Files.getLastModifiedTime(path).toInstant().getEpochSecond() != second) {
      Files.setLastModifiedTime(path, FileTime.from(second, TimeUnit.SECONDS));
    }
  }

  private static Path sync(Path path) throws IOException {
    try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
      file.force(true);
    }
    return path;
  }
}
