package io.anyorder.receiver.internal.output;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import java.io.IOException;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** How a receive daemon's run is going. Any thread may add to it. */
public final class ReceiveStatus {
  private final Map<OutputCounter, Long> counts = new EnumMap<>(OutputCounter.class);

  /** The latest flows of which every file has come, though they may go on. */
  private final Set<Long> wholeFlows = new LinkedHashSet<>();

  private final Throttle arrivals;
  private final Throttle renames;
  private final Throttle losses;
  private final Throttle writeFailures;
  private final Throttle stalls;
  private final Throttle drops;
  private final CompletableFuture<IOException> failure = new CompletableFuture<>();
  private volatile boolean lostData;

  public ReceiveStatus(Notices notices) {
    arrivals = new Throttle(notices::say, 20, n -> "received " + files(n) + ", not named here");
    renames =
        new Throttle(notices::warn, 20, n -> "numbered " + files(n) + " whose name was taken");
    losses =
        new Throttle(
            notices::warn,
            100,
            n -> "left out " + Figures.count(n, "more report") + " of lost data");
    writeFailures = new Throttle(notices::warn, 3, n -> Figures.count(n, "more write") + " failed");
    stalls = new Throttle(notices::warn, 1);
    drops = new Throttle(notices::warn, 1);
  }

  private static String files(long count) {
    return Figures.count(count, "more file");
  }

  /** Counters beyond the codec's, by snake_case name. */
  public Map<String, Long> counters() {
    Map<String, Long> counters = new LinkedHashMap<>();
    Stream.of(OutputCounter.values())
        .filter(counter -> counter.isReported)
        .forEach(counter -> counters.put(counter.name().toLowerCase(Locale.ROOT), get(counter)));
    return counters;
  }

  public synchronized void add(OutputCounter counter, long amount) {
    counts.merge(counter, amount, Long::sum);
  }

  public synchronized long get(OutputCounter counter) {
    return Math.max(0, counts.getOrDefault(counter, 0L));
  }

  public synchronized void markWhole(long flow) {
    if (wholeFlows.add(flow) && wholeFlows.size() > WriterThread.MAX_FLOWS) {
      wholeFlows.remove(wholeFlows.iterator().next());
    }
  }

  public synchronized boolean isWhole(long flow) {
    return wholeFlows.contains(flow);
  }

  /** Something that the operator should act on, though it has lost nothing yet. */
  public void warn(Supplier<String> what) {
    stalls.warn(what);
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
    add(OutputCounter.FILES_LOST, 1);
    lost(() -> "lost " + name + ": " + why);
  }

  public void connectionsLost(long count, Supplier<String> what) {
    add(OutputCounter.CONNECTIONS_LOST, count);
    lost(what);
  }

  /** Its writer cannot know, and may go on for ever, so this is said again and again. */
  public void dropping(Origin stream) {
    lostData = true;
    drops.warn(
        () -> "dropping the rest of the stream from " + stream + "; only a new one gets through");
  }

  /** Messages arrived, but could not be written. */
  public void unwritten(long messages, long bytes, Supplier<String> what) {
    add(OutputCounter.MESSAGES_UNWRITTEN, messages);
    add(OutputCounter.MESSAGE_BYTES_LOST, bytes);
    lostData = true;
    writeFailures.warn(what);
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
