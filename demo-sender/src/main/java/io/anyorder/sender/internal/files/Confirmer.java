package io.anyorder.sender.internal.files;

import io.anyorder.daemon.internal.files.Answer;
import io.anyorder.daemon.internal.files.Manifest;
import io.anyorder.protocol.internal.control.Answers;
import io.anyorder.sender.internal.source.MessageWriter;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Asks the receiver what it lacks, and decides when to give up on it. */
final class Confirmer {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  /** A few round trips of most links. An answer to an earlier try is taken too. */
  private static final long RETRY_MILLIS = 250;

  /** The same answer this often means that sending again does not help. */
  private static final int MAX_ALIKE = 10;

  /** With its overhead, an answer is then no longer than a packet of the flow. */
  private static final int MAX_ROOM = 1000;

  private final MessageWriter writer;
  private long serial;
  private List<Answer.Missing> lacks = List.of();
  private int alike;

  Confirmer(MessageWriter writer) {
    this.writer = writer;
  }

  /** Returns null if the daemon was stopped first. */
  @Nullable Answer ask(Set<Manifest.Flag> flags, long first, long end)
      throws IOException, InterruptedException {
    int room = Math.min(MAX_ROOM, writer.settings().symbolSize() - 2 * Answers.MAX_OVERHEAD);
    byte[] question =
        new Manifest(flags, end, new Manifest.Question(++serial, first, room)).write();
    // The receiver answers only once the cover for what it lacks has come.
    Duration outage = Objects.requireNonNullElse(writer.settings().outage(), Duration.ZERO);
    long patience = PATIENCE.plus(outage.multipliedBy(2)).toNanos();
    long heardAt = System.nanoTime();
    while (!writer.isStopping()) {
      writer.sendAsides(List.of(question));
      Answer answer = awaitAnswer();
      if (answer != null && answer.state() != Answer.State.BUSY) {
        checkProgress(answer);
        return answer;
      } else if (answer != null) {
        heardAt = System.nanoTime();
        writer.pause(Duration.ofMillis(RETRY_MILLIS / 5));
      } else if (System.nanoTime() - heardAt > patience) {
        throw new IOException(
            "no answer from the receiver for a minute; --confirm needs a way back, and a receiver of this release with --out and without --silent");
      }
    }
    return null;
  }

  private @Nullable Answer awaitAnswer() throws InterruptedException {
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(RETRY_MILLIS);
    for (byte[] body;
        (body = writer.answers().poll(deadline - System.nanoTime(), TimeUnit.NANOSECONDS))
            != null; ) {
      Answer answer = Answer.read(body);
      if (answer != null && answer.serial() == serial) {
        return answer;
      }
    }
    return null;
  }

  private void checkProgress(Answer answer) throws IOException {
    alike = !answer.missing().isEmpty() && answer.missing().equals(lacks) ? alike + 1 : 1;
    lacks = answer.missing();
    if (alike == MAX_ALIKE) {
      throw new IOException("the receiver lacks the same files after each try; see its messages");
    }
  }
}
