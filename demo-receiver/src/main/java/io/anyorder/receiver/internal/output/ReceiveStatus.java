package io.anyorder.receiver.internal.output;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.MissingFiles;
import io.anyorder.status.Problem;
import io.anyorder.status.Progress;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What a receiver knows of its run, or of one channel's part of it, beyond its {@link Status}: what
 * is lost, what is missing, and what has failed. Thread-safe.
 */
public final class ReceiveStatus {
  /** The most flows of which marks, or an open account, are kept. */
  private static final int MAX_FLOWS = 1024;

  private record Dropping(Origin stream, Event.Warning warning) {}

  private final Status base;
  private final @Nullable ReceiveStatus parent;
  private final Map<Long, Set<FlowMark>> marks;
  private final List<ReceiveStatus> channels = new CopyOnWriteArrayList<>();

  /** Flows and journals that stopped without saying what else they had sent. */
  private final Set<Long> unaccounted = new HashSet<>();

  private final AtomicLong framingBytes = new AtomicLong();
  private final AtomicLong expectedBytes = new AtomicLong();
  private final CompletableFuture<IOException> failure = new CompletableFuture<>();
  private volatile @Nullable MissingFiles missingFiles;
  private volatile List<Progress> incomingFiles = List.of();
  private volatile @Nullable Dropping dropping;
  private volatile boolean lostData;

  /** The missing files that were lost in this run. */
  private long stillLost;

  public ReceiveStatus(Status base) {
    this(base, null);
  }

  private ReceiveStatus(Status base, @Nullable ReceiveStatus parent) {
    this.base = base;
    this.parent = parent;
    marks = parent == null ? new LinkedHashMap<>() : parent.marks;
  }

  /** Returns the status of a channel, whose metrics and losses count as this one's too. */
  public ReceiveStatus forChannel(String name) {
    var channel = new ReceiveStatus(base.forChannel(name), this);
    channels.add(channel);
    return channel;
  }

  /** Takes the events and the metrics. */
  public Status base() {
    return base;
  }

  /** The count is negative for a message that expands to more than its length. */
  public void addFramingBytes(long count) {
    framingBytes.addAndGet(count);
  }

  /** The bytes of messages beyond their content, such as the frames of an idle sender. */
  public long framingBytes() {
    return framingBytes.get() + channels.stream().mapToLong(ReceiveStatus::framingBytes).sum();
  }

  public void addExpectedBytes(long count) {
    expectedBytes.addAndGet(count);
  }

  /** The bytes that the incoming files still lack. */
  public long expectedBytes() {
    return Math.max(0, expectedBytes.get())
        + channels.stream().mapToLong(ReceiveStatus::expectedBytes).sum();
  }

  public void mark(long flow, FlowMark mark) {
    synchronized (marks) {
      marks.computeIfAbsent(flow, unused -> EnumSet.noneOf(FlowMark.class)).add(mark);
      if (marks.size() > MAX_FLOWS) {
        marks.remove(marks.keySet().iterator().next());
      }
    }
  }

  boolean has(long flow, FlowMark mark) {
    synchronized (marks) {
      return marks.getOrDefault(flow, Set.of()).contains(mark);
    }
  }

  public void answer(ControlEvent.Message to, Manifest.Question question, Answer answer) {
    base.add(Metric.ANSWERS_SENT, to.answer().test(answer.write(question.room())) ? 1 : 0);
  }

  void outputStalled() {
    base.increment(Metric.STALLS);
    base.warn(
        Problem.SLOW_OUTPUT,
        "the output is too slow, and packets may be dropped while it catches up");
  }

  public void fileReceived(Entry entry, Path path, boolean isRenamed) {
    base.increment(Metric.FILES_RECEIVED);
    base.add(Metric.BYTES_DELIVERED, entry.size());
    String sha256 = HexFormat.of().formatHex(entry.data());
    base.emit(
        new Event.FileArrived(base.channel(), entry.name(), path, entry.size(), sha256, isRenamed));
  }

  /** A file that the ledger holds as missing, so that a later delivery makes up for it. */
  public void fileMissing(FileName name, Path folder, String why, boolean wasCounted) {
    base.add(Metric.FILES_LOST, wasCounted ? 0 : 1);
    base.emit(
        new Event.FileLost(
            base.channel(), name, name.isSafe() ? name.resolveIn(folder) : null, why));
  }

  /** Entries that the ledger holds as missing without their names. */
  public void filesMissing(long count, String place) {
    base.add(Metric.FILES_LOST, count);
    report(
        Problem.OTHER,
        count,
        "file",
        "lost " + count + (count == 1 ? " file or folder" : " files or folders") + place);
  }

  /** {@code inThisRun} counts those of them that were lost in this run. */
  public synchronized void setMissingFiles(MissingFiles missing, long inThisRun) {
    base.set(Metric.FILES_MISSING, missing.count());
    base.add(Metric.FILES_UNRECOVERED, inThisRun - stillLost);
    stillLost = inThisRun;
    missingFiles = missing;
  }

  /** Empty unless the output is a folder. */
  public Optional<MissingFiles> missingFiles() {
    return Optional.ofNullable(missingFiles);
  }

  public void setIncomingFiles(List<Progress> files) {
    incomingFiles = files;
  }

  /** The first few of the long files that are arriving, as of about a second ago. */
  public List<Progress> incomingFiles() {
    return incomingFiles;
  }

  /** A file that no later send can make up for. */
  public void fileLost(FileName name, Path folder, String why) {
    lostData = true;
    base.increment(Metric.FILES_UNRECOVERED);
    fileMissing(name, folder, why, false);
  }

  /** Something was lost, and the daemon goes on. */
  public void lost(Problem problem, String what) {
    lost(problem, 0, "", what);
  }

  /** The same for a known number of lines, datagrams or the like. */
  void lost(Problem problem, long count, String unit, String what) {
    lostData = true;
    report(problem, count, unit, what);
  }

  void messagesLost(Origin origin, long first, long count) {
    lost(Problem.OTHER, count, origin.unit(), origin.describeLoss(first, count));
  }

  public void lost(String what) {
    lost(Problem.OTHER, what);
  }

  /** A flow or a journal stopped without an end. That is a loss, unless it is heard again. */
  public void unaccounted(long id, String what) {
    synchronized (this) {
      lostData |= unaccounted.size() == MAX_FLOWS;
      unaccounted.add(lostData ? 0 : id);
    }
    base.warn(Problem.SILENT_SENDER, what);
  }

  public void accountedFor(long id) {
    synchronized (this) {
      unaccounted.remove(id);
    }
    // The channel may not have been open when the flow was missed.
    if (parent != null) {
      parent.accountedFor(id);
    }
  }

  public void connectionsLost(long count, Problem problem, String what) {
    base.add(Metric.CONNECTIONS_LOST, count);
    lost(problem, count, "connection", what);
  }

  /**
   * The stream's client cannot know, and may go on for ever, so each message gives a warning. It is
   * worded only when the stream changes.
   */
  public void dropping(Origin stream) {
    lostData = true;
    Dropping last = dropping;
    if (last == null || !last.stream.equals(stream)) {
      String detail =
          "dropping the rest of the stream from " + stream + "; only a new one gets through";
      last = new Dropping(stream, new Event.Warning(base.channel(), Problem.OTHER, detail));
      dropping = last;
    }
    base.emit(last.warning);
  }

  /** Messages arrived, but could not be written. */
  public void unwritten(long messages, String unit, long bytes, String what) {
    base.add(Metric.MESSAGES_UNWRITTEN, messages);
    base.add(Metric.MESSAGE_BYTES_LOST, bytes);
    lost(Problem.OUTPUT, messages, unit, what);
  }

  public synchronized boolean hasLostData() {
    return channels.stream().anyMatch(channel -> channel.hasLostData() || channel.hasFailed())
        || lostData
        || !unaccounted.isEmpty()
        || stillLost > 0;
  }

  /** The output cannot go on. Only the first cause is kept. */
  public void fail(IOException cause) {
    if (failure.complete(cause)) {
      base.emit(new Event.Failed(base.channel(), cause));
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
    if (hasFailed()) {
      throw failure.join();
    }
    return !hasLostData();
  }

  /** What stopped the output, if anything has. */
  public Optional<IOException> failure() {
    return Optional.ofNullable(failure.getNow(null));
  }

  private void report(Problem problem, long count, String unit, String what) {
    base.increment(Metric.LOSSES);
    base.lost(problem, count, unit, what);
  }
}
