package io.anyorder.receiver.internal;

import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.Text;
import io.anyorder.transport.internal.daemon.Throttle;
import io.anyorder.transport.internal.files.Entry;
import io.anyorder.transport.internal.files.FileName;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** How a receive daemon's run is going. Any thread may add to it. */
public final class Outcome {
  final AtomicLong filesReceived = new AtomicLong();
  final AtomicLong filesLost = new AtomicLong();
  final AtomicLong bytesLost = new AtomicLong();

  /** What the files now arriving still lack. */
  final AtomicLong bytesExpected = new AtomicLong();

  private final Throttle arrivals;
  private final Throttle renames;
  private final Throttle losses;
  private final Throttle stalls;
  private final CompletableFuture<IOException> failure = new CompletableFuture<>();
  private volatile boolean lostData;

  Outcome(Notices notices) {
    arrivals = new Throttle(notices::say, 20);
    renames = new Throttle(notices::warn, 20);
    losses = new Throttle(notices::warn, 100);
    stalls = new Throttle(notices::warn, 1);
  }

  /** Counters beyond the codec's, by snake_case name. */
  public Map<String, Long> counters() {
    Map<String, Long> counters = new LinkedHashMap<>();
    counters.put("message_bytes_lost", bytesLost.get());
    counters.put("files_received", filesReceived.get());
    counters.put("files_lost", filesLost.get());
    return counters;
  }

  /** Names the first files and then one in a while: a tree may hold millions. */
  void fileReceived(Entry entry) {
    arrivals.warn(
        () -> "received " + entry.name() + " (" + Text.bytes((double) entry.size()) + ")");
  }

  void fileRenamed(Entry entry, String name) {
    renames.warn(() -> "the name " + entry.name() + " is taken, so the new file is " + name);
  }

  void outputStalled() {
    stalls.warn(
        () ->
            "the output is too slow, and packets may be dropped while it catches up;"
                + " raise --memory, or lower the sender's --rate");
  }

  /** Something was lost, and the daemon goes on. */
  void lost(Supplier<String> what) {
    lostData = true;
    losses.warn(what);
  }

  void fileLost(FileName name, String why) {
    filesLost.incrementAndGet();
    lost(() -> "lost " + name + ": " + why);
  }

  /** The daemon cannot go on. Only the first cause is kept. */
  void fail(IOException cause) {
    failure.complete(cause);
  }

  public boolean hasFailed() {
    return failure.isDone();
  }

  /** Returns whether all was delivered, or throws what stopped the daemon. */
  boolean conclude() throws IOException {
    renames.flush();
    losses.flush();
    if (hasFailed()) {
      throw failure.join();
    }
    return !lostData;
  }
}
