package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.Answer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides from the receiver's answers and the time when {@code --confirm} gives up. */
final class ConfirmState {
  private static final Duration ANSWER_TIMEOUT = Duration.ofMinutes(1);

  /** This many identical answers in a row show that sending again does not help. */
  private static final int MAX_IDENTICAL_ANSWERS = 10;

  private long timeoutNanos;
  private long lastHeardAt;
  private List<Answer.Missing> lastMissing = List.of();
  private int identicalAnswers;

  /** The timeout grows with {@code outage}, since the receiver first waits for outage parity. */
  void beginQuestion(Duration outage, long now) {
    timeoutNanos = ANSWER_TIMEOUT.plus(outage.multipliedBy(2)).toNanos();
    lastHeardAt = now;
  }

  /** Takes the outcome of one attempt, and returns whether the question has been answered. */
  boolean handle(@Nullable Answer answer, long now) throws IOException {
    if (answer == null) {
      if (now - lastHeardAt > timeoutNanos) {
        throw new IOException(
            "no answer from the receiver for a minute; confirming needs a return path, and a receiver that writes to a folder and is not silent");
      }
      return false;
    } else if (answer.state() == Answer.State.BUSY) {
      lastHeardAt = now;
      return false;
    }
    boolean isRepeat = !lastMissing.isEmpty() && lastMissing.equals(answer.missing());
    identicalAnswers = isRepeat ? identicalAnswers + 1 : 1;
    lastMissing = answer.missing();
    if (identicalAnswers == MAX_IDENTICAL_ANSWERS) {
      identicalAnswers = 0;
      throw new IOException(
          "the same files are missing after each attempt; see the receiver's log");
    }
    return true;
  }
}
