package io.anyorder.receiver.internal.output;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** How a receive daemon's run is going. Any thread may add to it. */
public final class ReceiveStatus {
  private final AtomicLong filesReceived = new AtomicLong();
  private final AtomicLong filesLost = new AtomicLong();
  private final AtomicLong bytesLost = new AtomicLong();
  private final AtomicLong bytesDelivered = new AtomicLong();
  private final AtomicLong messagesUnwritten = new AtomicLong();

  /** What the files now arriving still lack. */
  private final AtomicLong bytesExpected = new AtomicLong();

  private final Throttle arrivals;
  private final Throttle renames;
  private final Throttle losses;
  private final Throttle writeFailures;
  private final Throttle stalls;
  private final CompletableFuture<IOException> failure = new CompletableFuture<>();
  private volatile boolean lostData;

  public ReceiveStatus(Notices notices) {
    arrivals =
        new Throttle(
            notices::say,
            20,
            count -> "received " + Figures.count(count, "more file") + ", not named here");
    renames =
        new Throttle(
            notices::warn,
            20,
            count -> "numbered " + Figures.count(count, "more file") + " whose name was taken");
    losses =
        new Throttle(
            notices::warn,
            100,
            count -> "left out " + Figures.count(count, "more report") + " of lost data");
    writeFailures =
        new Throttle(notices::warn, 3, count -> Figures.count(count, "more write") + " failed");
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

  public void addDelivered(long count) {
    bytesDelivered.addAndGet(count);
  }

  public void addExpected(long count) {
    bytesExpected.addAndGet(count);
  }

  public void addBytesLost(long count) {
    bytesLost.addAndGet(count);
  }

  public void addFilesReceived(long count) {
    filesReceived.addAndGet(count);
  }

  public void addFilesLost(long count) {
    filesLost.addAndGet(count);
  }

  public long bytesDelivered() {
    return Math.max(0, bytesDelivered.get());
  }

  public long bytesExpected() {
    return bytesExpected.get();
  }

  /** Names the first files and then one in a while: a tree may hold millions. */
  public void fileReceived(Entry entry) {
    arrivals.warn(() -> "received " + entry.name() + " (" + Figures.bytes(entry.size()) + ")");
  }

  public void fileRenamed(Entry entry, String name) {
    renames.warn(() -> "the name " + entry.name() + " is taken, so the new file is " + name);
  }

  void outputStalled() {
    stalls.warn(
        () ->
            "the output is too slow, and packets may be dropped while it catches up;"
                + " raise --memory, or lower the sender's --rate");
  }

  /** Something was lost, and the daemon goes on. */
  public void lost(Supplier<String> what) {
    lostData = true;
    losses.warn(what);
  }

  public void fileLost(FileName name, String why) {
    filesLost.incrementAndGet();
    lost(() -> "lost " + name + ": " + why);
  }

  /** Messages arrived, but could not be written. */
  public void unwritten(long messages, long bytes, Supplier<String> what) {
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
  public void mentionHeldBackLines() {
    List.of(arrivals, renames, losses, writeFailures).forEach(Throttle::flushIfDue);
  }

  /** The daemon cannot go on. Only the first cause is kept. */
  public void fail(IOException cause) {
    failure.complete(cause);
  }

  public boolean hasFailed() {
    return failure.isDone();
  }

  /** Returns whether all was delivered, or throws what stopped the daemon. */
  public boolean conclude() throws IOException {
    List.of(arrivals, renames, losses, writeFailures).forEach(Throttle::flush);
    if (hasFailed()) {
      throw failure.join();
    }
    return !lostData;
  }
}
