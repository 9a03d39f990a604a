package io.anyorder.receiver.internal;

import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.Text;
import io.anyorder.transport.internal.daemon.Throttle;
import io.anyorder.transport.internal.files.Entry;
import io.anyorder.transport.internal.files.FileName;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** How a receive daemon's run is going. Any thread may add to it. */
public final class Outcome {
  final AtomicLong filesReceived = new AtomicLong();
  final AtomicLong filesLost = new AtomicLong();
  final AtomicLong bytesLost = new AtomicLong();
  final AtomicLong bytesDelivered = new AtomicLong();
  private final AtomicLong messagesUnwritten = new AtomicLong();

  /** What the files now arriving still lack. */
  final AtomicLong bytesExpected = new AtomicLong();

  private final Throttle arrivals;
  private final Throttle renames;
  private final Throttle losses;
  private final Throttle writeFailures;
  private final Throttle stalls;
  private final CompletableFuture<IOException> failure = new CompletableFuture<>();
  private volatile boolean lostData;

  Outcome(Notices notices) {
    arrivals =
        new Throttle(
            notices::say,
            20,
            count -> "received " + Text.count(count, "more file") + ", not named here");
    renames =
        new Throttle(
            notices::warn,
            20,
            count -> "numbered " + Text.count(count, "more file") + " whose name was taken");
    losses =
        new Throttle(
            notices::warn,
            100,
            count -> "left out " + Text.count(count, "more report") + " of lost data");
    writeFailures =
        new Throttle(notices::warn, 3, count -> Text.count(count, "more write") + " failed");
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

  /** Messages arrived, but could not be written. */
  void unwritten(long messages, long bytes, Supplier<String> what) {
    messagesUnwritten.addAndGet(messages);
    bytesLost.addAndGet(bytes);
    lostData = true;
    writeFailures.warn(what);
  }

  public long messagesUnwritten() {
    return messagesUnwritten.get();
  }

  public boolean hasLostData() {
    return lostData;
  }

  /** May be called often. */
  void mentionHeldBackLines() {
    List.of(arrivals, renames, losses, writeFailures).forEach(Throttle::flushIfDue);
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
    List.of(arrivals, renames, losses, writeFailures).forEach(Throttle::flush);
    if (hasFailed()) {
      throw failure.join();
    }
    return !lostData;
  }
}
