package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Liveness;
import io.anyorder.receiver.internal.ledger.Ledger;
import io.anyorder.receiver.internal.output.FlowMark;
import io.anyorder.receiver.internal.output.FolderOptions;
import io.anyorder.receiver.internal.output.MessageSink;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.Store;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.status.Progress;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Delivers into a folder. Flows that carry no names get a file named after the flow. */
public final class FolderStore implements Store {
  private static final long TIDY_NANOS = TimeUnit.MILLISECONDS.toNanos(900);

  private static final int MAX_SHOWN_FILES = 10;

  private final OutFolder root;
  private final ReceiveStatus status;
  private final FolderContext context;
  private final Set<MessageLog> logs = new HashSet<>();
  private final List<FileSink> fileSinks = new ArrayList<>();
  private final MissingListWriter missing;

  private boolean hasGivenUpUnheard;
  private long tidiedAt;
  private long shownAt;

  public FolderStore(Path folder, FolderOptions options, ReceiveStatus status, Counters counters)
      throws IOException {
    this(folder, options, status, counters, FolderRuntime.ofSystem());
  }

  public FolderStore(
      Path folder,
      FolderOptions options,
      ReceiveStatus status,
      Counters counters,
      FolderRuntime runtime)
      throws IOException {
    root = new OutFolder(folder, status.base());
    this.status = status;
    context = new FolderContext(root, options, status, counters, runtime);
    tidiedAt = context.clock.getAsLong();
    shownAt = tidiedAt;
    missing = new MissingListWriter(context);
  }

  @Override
  public boolean repairsOutages(Content content) {
    return content == Content.FILES;
  }

  @Override
  public FlowSink open(Origin origin) {
    String name =
        "%s-%016x".formatted(origin.content().name().toLowerCase(Locale.ROOT), origin.id());
    return switch (origin.content()) {
      case FILES -> openFiles(origin);
      case STREAM ->
          new StreamFile(
              origin,
              FileName.of(origin.connection() == 0 ? name : name + "-" + origin.connection()));
      default -> new Log(origin, name).sink();
    };
  }

  @Override
  public boolean work() {
    context.takeOutcomes();
    boolean worked = context.reportLosses();
    for (FileSink sink : fileSinks) {
      worked |= sink.work();
    }
    fileSinks.removeIf(FileSink::isOver);
    // A copy is checked only once its flow has given up what it lacks.
    worked = worked || context.mirrors.work();
    long now = context.clock.getAsLong();
    if (now - shownAt >= TIDY_NANOS) {
      shownAt = now;
      status.base().set(Metric.LACKING, fileSinks.stream().anyMatch(FileSink::lacksData) ? 1 : 0);
      status.setIncomingFiles(
          context.incoming.stream()
              .limit(MAX_SHOWN_FILES)
              .map(
                  file ->
                      new Progress(
                          MissingList.escape(file.map.name), file.map.have.size(), file.map.size))
              .toList());
    }
    return worked;
  }

  @Override
  public void idle() {
    logs.forEach(MessageLog::flush);
    fileSinks.forEach(FileSink::idle);
    context.staging.removeIfEmpty();
    long now = context.clock.getAsLong();
    if (now - tidiedAt >= TIDY_NANOS) {
      tidiedAt = now;
      context.keep.trim();
      context.mirrors.tidy(now);
      context.ledger.restore();
      if (!hasGivenUpUnheard && context.uptime().compareTo(Liveness.MAX_SILENCE) >= 0) {
        giveUpUnheard();
      }
      try {
        missing.updateIfDue();
      } catch (IOException e) {
        status.base().warn(Problem.OUTPUT, Text.reason(e));
      }
    }
  }

  @Override
  public void sync() {
    context.committer.finish();
  }

  @Override
  public void close() throws IOException {
    // A flow is still open only if a failure ended the run before it.
    fileSinks.forEach(sink -> sink.end(Ending.STOPPED, 0));
    try (Ledger ledger = context.ledger) {
      finishWork();
      giveUpUnheard();
      do {
        finishWork();
      } while (context.mirrors.finish());
      status.base().add(Metric.FILES_LOST, context.staging.close());
      logs.forEach(MessageLog::close);
      ledger.restore();
      missing.update();
    }
  }

  private void giveUpUnheard() {
    hasGivenUpUnheard = true;
    long unnamed = context.ledger.giveUpUnheard();
    if (unnamed > 0) {
      status.filesMissing(unnamed, " while the receiver was not running");
    }
  }

  /**
   * A commit may fail and a lost folder is made, so each of the two may cause more of the other.
   */
  private void finishWork() {
    do {
      while (work()) {
        // What has come is still repaired and checked.
      }
      context.committer.finish();
    } while (work());
  }

  private FileSink openFiles(Origin origin) {
    // The flow may be resuming, and then its earlier entries must all be in the ledger.
    if (origin.offset() > 0) {
      finishWork();
    }
    var sink = new FileSink(origin, context);
    fileSinks.add(sink);
    return sink;
  }

  /** Each message is whole by itself, so the file can be read while it grows. */
  private final class Log implements MessageLog.Listener {
    private final Origin origin;
    private final String name;
    private final MessageLog log;

    Log(Origin origin, String name) {
      this.origin = origin;
      this.name = name;
      LogFile file = new LogFile(root, name, status);
      try {
        file.channel();
      } catch (IOException e) {
        // Nothing is lost yet. Each write tries again, and reports what it drops.
      }
      log = new MessageLog(file, this);
      logs.add(log);
    }

    FlowSink sink() {
      return new MessageSink(
          origin, status, message -> log.append(message.nioBuffer()), this::close);
    }

    private void close() {
      logs.remove(log);
      log.close();
    }

    @Override
    public void written(int bytes) {
      status.base().add(Metric.BYTES_DELIVERED, bytes);
    }

    @Override
    public void dropped(int messages, int bytes, IOException cause) {
      status.mark(origin.id(), FlowMark.DROPPED);
      status.unwritten(
          messages,
          origin.unit(),
          bytes,
          "lost %s from %s: cannot write %s: %s"
              .formatted(Figures.count(messages, origin.unit()), origin, name, Text.reason(cause)));
    }
  }

  /** A byte stream, which gets its name only if all of it comes. */
  private final class StreamFile implements FlowSink {
    private final long flow;
    private final FileName name;
    private Staging.@Nullable Part part;
    private final MessageDigest digest = FileFormat.sha256();
    private long size;

    StreamFile(Origin origin, FileName name) {
      this.name = name;
      flow = origin.id();
      try {
        // One that resumes was given up when it was cut off.
        part = origin.offset() == 0 ? context.staging.newPart() : null;
      } catch (IOException e) {
        status.fileLost(name, root.path, Text.reason(e));
      }
      setStored(part != null);
    }

    @Override
    public void message(long number, ByteBuf body, boolean verified) {
      try {
        if (part != null) {
          part.write(body.nioBuffer(), size);
          digest.update(body.nioBuffer());
          size += body.readableBytes();
        }
      } catch (IOException e) {
        giveUp(Text.reason(e));
      } finally {
        body.release();
      }
    }

    @Override
    public void lost(long firstMessage, long count) {
      giveUp("data never came");
    }

    @Override
    public void end(Ending ending, long missingBytes) {
      if (ending != Ending.COMPLETE) {
        giveUp(ending.describe());
      } else if (part != null) {
        long now = TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
        var handling = new Handling(0666, false, Handling.Sending.FIRST);
        var entry = new Entry(Entry.Kind.STREAMED, name, handling, now, size, digest.digest());
        context.committer.commit(
            new Committer.Job(
                entry, part, null, false, context.options.overwrite(), false, this::setStored));
      }
    }

    private void giveUp(String why) {
      if (part != null) {
        status.fileLost(name, root.path, why + " at offset " + size);
        part.discard();
        part = null;
        setStored(false);
      }
    }

    private void setStored(boolean isStored) {
      if (!isStored) {
        status.mark(flow, FlowMark.DROPPED);
      }
    }
  }
}
