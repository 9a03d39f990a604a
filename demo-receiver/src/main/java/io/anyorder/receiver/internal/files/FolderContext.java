package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.receiver.internal.ledger.Ledger;
import io.anyorder.receiver.internal.output.FolderOptions;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** The state that the flows of files into one folder share. It belongs to the writer's thread. */
final class FolderContext {
  /** Each range of bytes in an incoming file takes about 100 bytes of memory. */
  private static final int MAX_RANGES = 250_000;

  final OutFolder root;
  final FolderOptions options;
  final ReceiveStatus status;
  final Counters counters;
  final LongSupplier clock;
  final Ledger ledger;
  final PartialFileStore keep;
  final Staging staging;
  final Committer committer;
  final DiskRepairStorage repairStorage;
  final Mirrors mirrors;

  /** The incoming files of all flows. */
  final Set<IncomingFile> incoming = new LinkedHashSet<>();

  private final long startedAt;
  private final Queue<Runnable> outcomes = new ConcurrentLinkedQueue<>();
  private int ranges;

  FolderContext(
      OutFolder root,
      FolderOptions options,
      ReceiveStatus status,
      Counters counters,
      FolderRuntime runtime)
      throws IOException {
    clock = runtime.clock();
    startedAt = clock.getAsLong();
    this.root = root;
    this.options = options;
    this.status = status;
    this.counters = counters;
    // The ledger comes first, since it looks at the staging folders that a kill left behind.
    ledger =
        new Ledger(
            root.path.resolve(FileName.KEEP_FOLDER).resolve(PartialFileStore.LEDGER),
            options.overwrite(),
            part -> Staging.wasPlaced(root.path.resolve(part)),
            status.base());
    keep = new PartialFileStore(root, options, status);

    staging = new Staging(root, keep);
    repairStorage = new DiskRepairStorage(staging);
    mirrors = new Mirrors(this, runtime.checks());
    committer = new Committer(root, staging, ledger, mirrors, status, runtime);
    mirrors.start();
  }

  Duration uptime() {
    return Duration.ofNanos(clock.getAsLong() - startedAt);
  }

  /** Brings the committer's result back to the writer's thread. */
  Consumer<Boolean> onWriterThread(Consumer<Boolean> outcome) {
    return isStored -> outcomes.add(() -> outcome.accept(isStored));
  }

  void takeOutcomes() {
    for (Runnable outcome; (outcome = outcomes.poll()) != null; ) {
      outcome.run();
    }
  }

  /** Reports some of the ledger's losses, and returns false if there were none. */
  boolean reportLosses() {
    List<Ledger.Loss> losses = ledger.pollLosses();
    for (Ledger.Loss loss : losses) {
      ListedFile file = loss.file();
      if (file.kind() == ListedFile.Kind.FOLDER) {
        // A listing has everything that there is to say of a folder.
        committer.commit(Committer.Job.withoutFlow(file.toEntry(), null, false));
      } else {
        String why =
            file.kind() == ListedFile.Kind.SKIPPED ? "the sender cannot send it" : loss.why();
        status.fileMissing(file.name(), root.path, why, loss.wasCounted());
      }
    }
    return !losses.isEmpty();
  }

  /** Deletes a partial file if the failure was for want of room. Returns whether it did. */
  boolean freeRoomAfter(IOException failure) {
    return root.isFull(failure) && keep.evictOldest();
  }

  boolean hasRoomForRuns() {
    return ranges < MAX_RANGES;
  }

  void addRuns(int count) {
    ranges += count;
  }
}
