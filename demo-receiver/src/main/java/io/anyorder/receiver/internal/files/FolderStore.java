package io.anyorder.receiver.internal.files;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.receiver.internal.output.FlowSink;
import io.anyorder.receiver.internal.output.MessageSink;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.Store;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Delivers into a folder. Flows that carry no names get a file named after the flow. */
public final class FolderStore implements Store {
  private final OutFolder root;
  private final ReceiveStatus status;
  private final Staging staging;
  private final Committer committer;
  private final Set<MessageLog> logs = new HashSet<>();

  public FolderStore(Path folder, boolean overwrite, ReceiveStatus status) throws IOException {
    root = new OutFolder(folder);
    this.status = status;
    staging = new Staging(root);
    committer = new Committer(root, overwrite, staging, status);
  }

  @Override
  public FlowSink open(Origin origin) {
    String name =
        "%s-%016x".formatted(origin.content().name().toLowerCase(Locale.ROOT), origin.id());
    return switch (origin.content()) {
      case FILES -> new FileSink(origin, staging, committer, status);
      case STREAM -> new StreamFile(origin, FileName.of(name));
      case LINES, MESSAGES, DATAGRAMS -> new MessageSink(origin, status, new Log(origin, name));
    };
  }

  @Override
  public void idle() {
    logs.forEach(MessageLog::flush);
    staging.removeIfEmpty();
  }

  @Override
  public void close() throws InterruptedException {
    committer.close();
    // Parts are left only if a failure ended the run before their flows.
    status.add(OutputCounter.FILES_LOST, staging.close());
    for (MessageLog log : logs) {
      log.close();
    }
  }

  /** Each message is whole by itself, so the file can be read while it grows. */
  private final class Log implements MessageSink.Writer, MessageLog.Listener {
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

    @Override
    public void write(ByteBuf message) {
      log.append(message.nioBuffer());
    }

    @Override
    public void close() {
      logs.remove(log);
      log.close();
    }

    @Override
    public void written(int bytes) {
      status.add(OutputCounter.BYTES_DELIVERED, bytes);
    }

    @Override
    public void dropped(int messages, int bytes, IOException cause) {
      status.unwritten(
          messages,
          bytes,
          () ->
              "lost %s from %s: cannot write %s: %s"
                  .formatted(
                      Figures.count(messages, origin.unit()), origin, name, Text.reason(cause)));
    }
  }

  /** A byte stream, which gets its name only if all of it comes. */
  private final class StreamFile implements FlowSink {
    private final FileName name;
    private Staging.@Nullable Part part;

    StreamFile(Origin origin, FileName name) {
      this.name = name;
      try {
        // One that resumes was given up when it was cut off.
        part = origin.offset() == 0 ? staging.newPart() : null;
      } catch (IOException e) {
        status.fileLost(name, Text.reason(e));
      }
    }

    @Override
    public void message(ByteBuf body, boolean verified) {
      try {
        if (part != null) {
          part.write(body.nioBuffer());
        }
      } catch (IOException e) {
        giveUp(Text.reason(e));
      }
    }

    @Override
    public void lost(long firstMessage, long count) {
      giveUp("data never came");
    }

    @Override
    public void end(Ending ending) throws IOException {
      if (ending != Ending.COMPLETE) {
        giveUp(ending.describe());
      } else if (part != null) {
        long now = TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
        committer.commit(
            new Entry(Entry.Kind.STREAMED, name, false, now, part.size(), new byte[0]), part);
      }
    }

    private void giveUp(String why) {
      if (part != null) {
        status.fileLost(name, why + " at offset " + part.size());
        part.discard();
        part = null;
      }
    }
  }
}
