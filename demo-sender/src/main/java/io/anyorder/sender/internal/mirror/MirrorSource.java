package io.anyorder.sender.internal.mirror;

import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.status.Status;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Runs a {@link MirrorSender} once, or at an interval, and for each request to resend. */
public final class MirrorSource implements Source {
  private static final Duration POLL = Duration.ofMillis(500);

  /** An idle sender repeats its latest run this often. */
  private static final Duration REPEAT = Duration.ofSeconds(5);

  /** The longest wait after a run that has failed. */
  private static final Duration RETRY = Duration.ofMinutes(1);

  private final MirrorSettings settings;
  private final @Nullable Duration interval;
  private final Repeats repeats;
  private final Status status;
  private @Nullable MissingList only;
  private boolean isConfirmed;

  /**
   * @param interval null for a single run
   * @param only a missing list for the first run
   */
  public MirrorSource(
      MirrorSettings settings,
      @Nullable Duration interval,
      @Nullable MissingList only,
      Repeats repeats,
      Status status) {
    this.settings = settings;
    this.interval = interval;
    this.only = only;
    this.repeats = repeats;
    this.status = status;
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    try (FileChannel lock = openLock()) {
      if (!Folders.tryLock(lock)) {
        throw new IOException(
            "another sender is mirroring "
                + settings.name()
                + " to this receiver; give it a list with anyorder resend");
      }
      var sender = new MirrorSender(settings, repeats, writer, status);
      if (interval == null) {
        writer.requireLink();
        return runOnce(sender, writer);
      }
      runRepeatedly(sender, writer, interval);
      return true;
    }
  }

  @Override
  public boolean isFinite() {
    return interval == null;
  }

  @Override
  public boolean waitsForReceiver() {
    return interval != null;
  }

  /** The record says what has left, so the next run sends the rest. */
  @Override
  public boolean keepsWhatFailed() {
    return isConfirmed || interval != null;
  }

  /** Each run ends with its own word, so the receiver cannot take a failed one for whole. */
  @Override
  public boolean hasSentAll() {
    return true;
  }

  @Override
  public boolean isConfirmed(boolean isFlowConfirmed) {
    return isConfirmed;
  }

  private FileChannel openLock() throws IOException {
    try {
      return FileChannel.open(
          Files.createDirectories(settings.records()).resolve("lock"),
          StandardOpenOption.CREATE,
          StandardOpenOption.WRITE);
    } catch (IOException e) {
      throw new IOException(
          "cannot keep the mirror's record in "
              + Text.printable(settings.records().toString())
              + ": "
              + Text.reason(e),
          e);
    }
  }

  private void runRepeatedly(MirrorSender sender, MessageWriter writer, Duration every)
      throws IOException, InterruptedException {
    long runAt = writer.nanoTime();
    long retryAt = runAt;
    long repeatAt = runAt;
    for (; !writer.isStopping(); writer.pause(POLL)) {
      long now = writer.nanoTime();
      boolean isDue = now - runAt >= 0 || RecordFolder.nextRequest(settings.records()).isPresent();
      if (isDue && now - retryAt >= 0 && writer.isLinkUp()) {
        try {
          runOnce(sender, writer);
          runAt = writer.nanoTime() + every.toNanos();
        } catch (IOException e) {
          retryAt = writer.nanoTime() + Math.min(every.toNanos(), RETRY.toNanos());
          if (!writer.isStopping()) {
            status.warn(Problem.INPUT, Text.reason(e));
          }
        }
      } else if (now - repeatAt >= 0 && writer.isLinkUp()) {
        sender.announceEnd(false);
        repeatAt = now + REPEAT.toNanos();
      }
    }
  }

  /** A request is deleted once it has been served, so it survives a restart. */
  private boolean runOnce(MirrorSender sender, MessageWriter writer)
      throws IOException, InterruptedException {
    Optional<Path> request =
        only == null ? RecordFolder.nextRequest(settings.records()) : Optional.empty();
    try {
      boolean isComplete = sender.run(request.isPresent() ? read(request.get()) : only);
      only = null;
      if (request.isPresent()) {
        Files.deleteIfExists(request.get());
      }
      return isComplete;
    } finally {
      isConfirmed = sender.isConfirmed();
      if (!writer.hasGivenUp()) {
        sender.announceEnd(interval == null);
      }
    }
  }

  private @Nullable MissingList read(Path request) throws IOException {
    try {
      return MissingList.read(request);
    } catch (IllegalArgumentException e) {
      status.warn(Problem.INPUT, "cannot follow a request to resend files: " + Text.reason(e));
      return null;
    }
  }
}
