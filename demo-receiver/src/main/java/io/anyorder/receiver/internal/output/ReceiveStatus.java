package io.anyorder.receiver.internal.output;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.status.Events;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.FileProgress;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How a daemon's run is going, or one channel's part of it: counters, messages and the result.
 * Thread-safe.
 */
public final class ReceiveStatus {
  /** The most flows of which marks, or an open account, are kept. */
  private static final int MAX_FLOWS = 1024;

  /** The bytes of the messages that have come, before the output has dealt with them. */
  public final LongAdder arrivedBytes = new LongAdder();

  private final String name;
  private final Notices notices;
  private final Events events;
  private final Map<OutputCounter, Long> counts = new EnumMap<>(OutputCounter.class);
  private final Map<Long, Set<FlowMark>> marks;
  private final List<ReceiveStatus> channels = new CopyOnWriteArrayList<>();

  /** Flows and journals that stopped without saying what else they had sent. */
  private final Set<Long> unaccounted = new HashSet<>();

  private final Throttle arrivals;
  private final Throttle renames;
  private final Throttle losses;
  private final Throttle writeFailures;
  private final Throttle stalls;
  private final Throttle drops;
  private final CompletableFuture<IOException> failure = new CompletableFuture<>();
  private volatile @Nullable MissingFiles missingFiles;
  private volatile List<FileProgress> incomingFiles = List.of();
  private volatile boolean lostData;

  public ReceiveStatus(Notices notices, Events events) {
    this("", notices, events, new LinkedHashMap<>());
  }

  private ReceiveStatus(
      String name, Notices notices, Events events, Map<Long, Set<FlowMark>> marks) {
    this.name = name;
    this.marks = marks;
    this.notices = notices;
    this.events = events;
    arrivals = new Throttle(notices::say, 20, n -> "received " + files(n) + ", not named here");
    renames =
        new Throttle(notices::warn, 20, n -> "numbered " + files(n) + " whose name was taken");
    losses =
        new Throttle(
            notices::warn,
            100,
            n -> "left out " + Figures.count(n, "more report") + " of lost data");
    writeFailures = new Throttle(notices::warn, 3, n -> Figures.count(n, "more write") + " failed");
    stalls = new Throttle(notices::warn, 3);
    drops = new Throttle(notices::warn, 1);
  }

  /** Returns the status of a channel, whose counters and losses count as this one's too. */
  public ReceiveStatus forChannel(String name) {
    var channel = new ReceiveStatus(name, notices.about(name), events.about(name), marks);
    channels.add(channel);
    return channel;
  }

  /** The channel's name, or an empty string. */
  public String channel() {
    return name;
  }

  public Notices notices() {
    return notices;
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
    return Math.max(0, counts.getOrDefault(counter, 0L))
        + channels.stream().mapToLong(channel -> channel.get(counter)).sum();
  }

  public void mark(long flow, FlowMark mark) {
    add(OutputCounter.SENDERS_RETRY, mark == FlowMark.WILL_RETRY ? 1 : 0);
    synchronized (marks) {
      marks.computeIfAbsent(flow, unused -> EnumSet.noneOf(FlowMark.class)).add(mark);
      if (marks.size() > MAX_FLOWS) {
        marks.remove(marks.keySet().iterator().next());
      }
    }
  }

  public boolean has(long flow, FlowMark mark) {
    synchronized (marks) {
      return marks.getOrDefault(flow, Set.of()).contains(mark);
    }
  }

  /** Something that the operator should act on, though it has lost nothing yet. */
  public void warn(Supplier<String> what) {
    stalls.warn(what);
  }

  void outputStalled() {
    add(OutputCounter.STALLS, 1);
    warn(
        () ->
            "the output is too slow, and packets may be dropped while it catches up; raise --memory, or lower the sender's --rate");
  }

  /**
   * Names the first files and then one in a while, since a tree may hold millions.
   *
   * @param renamedTo null if the file got the name that it was sent under
   */
  public void fileReceived(Entry entry, Path path, @Nullable Path renamedTo) {
    add(OutputCounter.FILES_RECEIVED, 1);
    add(OutputCounter.BYTES_DELIVERED, entry.size());
    if (renamedTo == null) {
      arrivals.warn(() -> "received " + entry.name() + " (" + Figures.bytes(entry.size()) + ")");
    } else {
      renames.warn(
          () ->
              "the name "
                  + entry.name()
                  + " is taken, so the new file is "
                  + Text.printable(renamedTo.toString()));
    }
    Map<String, Object> fields = fileFields(nameOf(path), entry.name());
    fields.put("size", entry.size());
    fields.put("sha256", HexFormat.of().formatHex(entry.data()));
    events.emit("file_arrived", fields);
  }

  /** A file that the ledger holds as missing, so that a later delivery makes up for it. */
  public void fileMissing(FileName name, Path folder, String why, boolean wasCounted) {
    add(OutputCounter.FILES_LOST, wasCounted ? 0 : 1);
    losses.warn(() -> "lost " + name + ": " + why);
    Map<String, Object> fields =
        fileFields(name.isSafe() ? nameOf(folder).child(name) : FileName.of(""), name);
    fields.put("reason", why);
    events.emit("file_lost", fields);
  }

  private static Map<String, Object> fileFields(FileName path, FileName name) {
    Map<String, Object> fields = new LinkedHashMap<>();
    Events.putBytes(fields, "path", path.bytes());
    Events.putBytes(fields, "name", name.bytes());
    return fields;
  }

  /** Keeps the bytes that {@link Path#toString} would lose. */
  private static FileName nameOf(Path path) {
    Path parent = path.getParent();
    if (path.getFileName() == null) { // A root, after which child() puts the separator back.
      return FileName.of(path.toString().replaceFirst(".$", ""));
    }
    FileName last = FileName.lastPartOf(path);
    return parent == null ? last : nameOf(parent).child(last);
  }

  /** Entries that the ledger holds as missing without their names. */
  public void filesMissing(long count, String place) {
    add(OutputCounter.FILES_LOST, count);
    report(
        losses, "lost " + count + (count == 1 ? " file or folder" : " files or folders") + place);
  }

  public synchronized void setMissingFiles(MissingFiles missing) {
    counts.put(OutputCounter.FILES_MISSING, missing.count());
    counts.put(OutputCounter.FILES_STILL_LOST, missing.inThisRun());
    missingFiles = missing;
  }

  /** Empty unless the output is a folder. */
  public Optional<MissingFiles> missingFiles() {
    return Optional.ofNullable(missingFiles);
  }

  public void setIncomingFiles(List<FileProgress> files) {
    incomingFiles = files;
  }

  /** The first few of the long files that are arriving, as of about a second ago. */
  public List<FileProgress> incomingFiles() {
    return incomingFiles;
  }

  /** A file that no later send can make up for. */
  public void fileLost(FileName name, Path folder, String why) {
    lostData = true;
    add(OutputCounter.FILES_LOST_FOR_GOOD, 1);
    fileMissing(name, folder, why, false);
  }

  /** Something was lost, and the daemon goes on. */
  public void lost(Supplier<String> what) {
    lostData = true;
    report(losses, what.get());
  }

  /** A flow or a journal stopped without an end. That is a loss, unless it is heard again. */
  public void unaccounted(long id, Supplier<String> what) {
    synchronized (this) {
      lostData |= unaccounted.size() == MAX_FLOWS;
      unaccounted.add(lostData ? 0 : id);
    }
    losses.warn(what);
  }

  public synchronized void accountedFor(long id) {
    unaccounted.remove(id);
  }

  public void connectionsLost(long count, Supplier<String> what) {
    add(OutputCounter.CONNECTIONS_LOST, count);
    lost(what);
  }

  /** The stream's client cannot know, and may go on for ever, so this is said again and again. */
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
    report(writeFailures, what.get());
  }

  public synchronized boolean hasLostData() {
    return channels.stream().anyMatch(channel -> channel.hasLostData() || channel.hasFailed())
        || lostData
        || !unaccounted.isEmpty()
        || get(OutputCounter.FILES_STILL_LOST) > 0;
  }

  /** Says how many lines were left out of the log. It may be called often. */
  public void mentionHeldBackLines() {
    List.of(arrivals, renames, losses, writeFailures).forEach(Throttle::flushIfDue);
    channels.forEach(ReceiveStatus::mentionHeldBackLines);
  }

  /** The output cannot go on. Only the first cause is kept. */
  public void fail(IOException cause) {
    if (failure.complete(cause)) {
      events.emit("data_lost", "reason", Text.reason(cause));
    }
  }

  /** The same, for a cause that a channel's status has reported as an event. */
  public void failSilently(IOException cause) {
    failure.complete(cause);
  }

  public boolean hasFailed() {
    return failure.isDone();
  }

  /** Returns whether all was delivered, or throws what stopped the output. */
  public boolean conclude() throws IOException {
    flushLines();
    if (hasFailed()) {
      throw failure.join();
    }
    return !hasLostData();
  }

  /** What stopped the output, if anything has. */
  public Optional<IOException> failure() {
    return Optional.ofNullable(failure.getNow(null));
  }

  private void flushLines() {
    List.of(arrivals, renames, losses, writeFailures).forEach(Throttle::flush);
    channels.forEach(ReceiveStatus::flushLines);
  }

  private void report(Throttle log, String what) {
    add(OutputCounter.LOSSES, 1);
    log.warn(() -> what);
    events.emit("data_lost", "reason", what);
  }

  private static String files(long count) {
    return Figures.count(count, "more file");
  }
}
