package io.anyorder.receiver.internal;

import io.anyorder.transport.internal.files.Entry;
import io.anyorder.transport.internal.files.FileName;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Delivers into a folder. Flows that carry no names get a file named after the flow. */
final class FolderStore implements Store {
  private final Path root;
  private final Outcome outcome;
  private final Staging staging;
  private final Committer committer;
  private final Set<MessageLog> logs = new HashSet<>();

  FolderStore(Path folder, boolean overwrite, Outcome outcome) throws IOException {
    if (!Files.isDirectory(folder)) {
      if (Files.exists(folder)) {
        throw new NotDirectoryException(folder.toString());
      }
      Files.createDirectories(folder);
    }
    root = folder.toRealPath();
    if (!Files.isWritable(root)) {
      throw new AccessDeniedException(folder.toString());
    }
    this.outcome = outcome;
    staging = new Staging(root);
    committer = Committer.start(root, overwrite, staging, outcome);
  }

  @Override
  public Sink open(Origin origin) throws IOException {
    String name =
        "%s-%016x".formatted(origin.content().name().toLowerCase(Locale.ROOT), origin.id());
    return switch (origin.content()) {
      case FILES -> new FileSink(origin, staging, committer, outcome);
      case STREAM -> new StreamFile(origin, FileName.of(name));
      case LINES, MESSAGES, DATAGRAMS ->
          new MessageSink(origin, outcome, new Log(root.resolve(name)));
    };
  }

  @Override
  public void idle() throws IOException {
    try {
      for (MessageLog log : logs) {
        log.flush();
      }
      staging.removeIfEmpty();
    } catch (IOException e) {
      throw staging.cannotWrite(e);
    }
  }

  @Override
  public void close() throws IOException, InterruptedException {
    committer.close();
    // Parts are left only if a failure ended the run before their flows.
    outcome.filesLost.addAndGet(staging.close());
    for (MessageLog log : logs) {
      log.close();
    }
  }

  /** Each message is whole by itself, so the file can be read while it grows. */
  private final class Log implements MessageSink.Target {
    private final MessageLog log;

    Log(Path path) throws IOException {
      try {
        log = MessageLog.open(path);
      } catch (IOException e) {
        throw staging.cannotWrite(e);
      }
      logs.add(log);
    }

    @Override
    public void write(ByteBuf message) throws IOException {
      try {
        log.append(message.nioBuffer());
      } catch (IOException e) {
        throw staging.cannotWrite(e);
      }
    }

    @Override
    public void close() throws IOException {
      logs.remove(log);
      try {
        log.close();
      } catch (IOException e) {
        throw staging.cannotWrite(e);
      }
    }
  }

  /** A byte stream, which gets its name only if all of it comes. */
  private final class StreamFile implements Sink {
    private final FileName name;
    private Staging.@Nullable Part part;

    StreamFile(Origin origin, FileName name) throws IOException {
      this.name = name;
      // One that resumes was given up when it was cut off.
      part = origin.offset() == 0 ? staging.newPart() : null;
    }

    @Override
    public void message(ByteBuf body, boolean verified) throws IOException {
      if (part != null) {
        part.write(body.nioBuffer());
      }
    }

    @Override
    public void lost(long firstMessage, long count) throws IOException {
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

    private void giveUp(String why) throws IOException {
      if (part != null) {
        outcome.fileLost(name, why + " at offset " + part.size());
        part.discard();
        part = null;
      }
    }
  }
}
