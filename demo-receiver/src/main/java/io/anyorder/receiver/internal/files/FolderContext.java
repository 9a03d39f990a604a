package io.anyorder.receiver.internal.files;

import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** What the flows of files into one folder share. It belongs to the writer's thread. */
final class FolderContext {
  /** Each run of bytes in a file in the making takes about 100 bytes of memory. */
  private static final int MAX_RUNS = 250_000;

  /** The compressed names of files that have yet to come: several million. */
  private static final long MAX_LISTING_BYTES = 64 << 20;

  final FolderOptions options;
  final ReceiveStatus status;
  final Counters counters;
  final PartialFileStore keep;
  final Staging staging;
  final Committer committer;
  final MissingFiles missing;
  final DiskRepairStorage repairStorage;

  /** Those of all flows. */
  final Set<IncomingFile> incoming = new LinkedHashSet<>();

  private final Queue<Runnable> outcomes = new ConcurrentLinkedQueue<>();
  private int runs;
  private long listingBytes;

  FolderContext(OutFolder root, FolderOptions options, ReceiveStatus status, Counters counters)
      throws IOException {
    this.options = options;
    this.status = status;
    this.counters = counters;
    keep = new PartialFileStore(root, options, status);
    staging = new Staging(root, keep);
    missing = new MissingFiles(options.missingList(), keep);
    repairStorage = new DiskRepairStorage(staging);
    committer = new Committer(root, staging, status);
  }

  /** Brings the committer's word back to the writer's thread. */
  Consumer<Boolean> onWriterThread(Consumer<Boolean> outcome) {
    return isStored -> outcomes.add(() -> outcome.accept(isStored));
  }

  void takeOutcomes() {
    for (Runnable outcome; (outcome = outcomes.poll()) != null; ) {
      outcome.run();
    }
  }

  boolean hasRoomForRuns() {
    return runs < MAX_RUNS;
  }

  void addRuns(int count) {
    runs += count;
  }

  /** A negative amount gives room back. */
  boolean reserveListing(long bytes) {
    boolean fits = bytes <= 0 || listingBytes + bytes <= MAX_LISTING_BYTES;
    listingBytes += fits ? bytes : 0;
    return fits;
  }
}
