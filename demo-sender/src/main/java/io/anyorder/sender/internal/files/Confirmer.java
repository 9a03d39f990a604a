package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.control.Answers;
import io.anyorder.sender.internal.source.FlowWriter;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Asks the receiver which files are missing, until it answers. */
public final class Confirmer {

  /** A few round trips on most links. A late answer to an earlier attempt also counts. */
  private static final long RETRY_MILLIS = 250;

  private static final int QUIET_ATTEMPTS = 3;

  /** Keeps an answer, with its overhead, within the size of a data packet. */
  private static final int MAX_ANSWER_BYTES = 1000;

  private final FlowWriter writer;
  private final Announcer announcer;
  private final ConfirmState state = new ConfirmState();
  private final Status status;
  private long serial;

  public Confirmer(FlowWriter writer, Announcer announcer, Status status) {
    this.announcer = announcer;
    this.writer = writer;
    this.status = status;
  }

  /** Returns null if the daemon was stopped first. */
  @Nullable Answer ask(Set<Manifest.Flag> flags, long first, long end)
      throws IOException, InterruptedException {
    int maxAnswerBytes =
        Math.min(MAX_ANSWER_BYTES, writer.plan().link().symbolSize() - 2 * Answers.MAX_OVERHEAD);
    var question = new Manifest.Question(++serial, first, maxAnswerBytes);
    Duration outage = Objects.requireNonNullElse(writer.plan().flow().outage(), Duration.ZERO);
    state.beginQuestion(outage, writer.nanoTime());
    for (int unanswered = 0; !writer.isStopping(); ) {
      announcer.send(flags, end, List.of(question));
      Answer answer = awaitAnswer();
      unanswered = answer == null ? unanswered + 1 : 0;
      if (unanswered == QUIET_ATTEMPTS) {
        status.info("no answer from the receiver yet; still asking");
      }
      if (state.handle(answer, writer.nanoTime())) {
        return answer;
      } else if (answer != null) {
        writer.pause(Duration.ofMillis(RETRY_MILLIS / 5));
      }
    }
    return null;
  }

  private @Nullable Answer awaitAnswer() throws InterruptedException {
    long deadline = writer.nanoTime() + TimeUnit.MILLISECONDS.toNanos(RETRY_MILLIS);
    for (byte[] body;
        (body = writer.awaitAnswer(Duration.ofNanos(deadline - writer.nanoTime()))) != null; ) {
      Answer answer = Answer.read(body);
      if (answer != null && answer.serial() == serial) {
        return answer;
      }
    }
    return null;
  }
}
