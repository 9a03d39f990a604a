package io.anyorder.sender.internal.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.anyorder.common.internal.files.Answer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConfirmStateTest {
  private static final long MINUTE = Duration.ofMinutes(1).toNanos();

  private final ConfirmState state = new ConfirmState();

  @ParameterizedTest
  @CsvSource({"0, 60", "5, 70"})
  void givesUpAfterAMinutePlusTwiceTheOutage(long outageSeconds, long timeoutSeconds)
      throws IOException {
    long deadline = 7 + Duration.ofSeconds(timeoutSeconds).toNanos();
    state.beginQuestion(Duration.ofSeconds(outageSeconds), 7);

    assertThat(state.handle(null, deadline)).isFalse();
    assertThatIOException()
        .isThrownBy(() -> state.handle(null, deadline + 1))
        .withMessageContainingAll("no answer from the receiver", "confirming needs a return path");
  }

  @Test
  void aBusyAnswerRestartsTheTimeout() throws IOException {
    state.beginQuestion(Duration.ZERO, 0);

    assertThat(state.handle(new Answer(1, Answer.State.BUSY, List.of()), MINUTE)).isFalse();
    assertThat(state.handle(null, 2 * MINUTE)).isFalse();
    assertThatIOException().isThrownBy(() -> state.handle(null, 2 * MINUTE + 1));
  }

  @Test
  void eachQuestionHasItsOwnTimeout() throws IOException {
    state.beginQuestion(Duration.ZERO, 0);
    assertThat(state.handle(missing(1), 0)).isTrue();

    state.beginQuestion(Duration.ZERO, 10 * MINUTE);
    assertThat(state.handle(null, 11 * MINUTE)).isFalse();
  }

  @Test
  void givesUpAtTheTenthIdenticalAnswerInARow() throws IOException {
    for (int i = 0; i < 18; i++) {
      assertThat(state.handle(missing(i / 9), 0)).isTrue();
    }

    assertThatIOException()
        .isThrownBy(() -> state.handle(missing(1), 0))
        .withMessageContaining("the same files are missing");
  }

  @Test
  void answersWithNothingMissingMayRepeat() throws IOException {
    for (int i = 0; i < 20; i++) {
      assertThat(state.handle(new Answer(i, Answer.State.COMPLETE, List.of()), 0)).isTrue();
    }
  }

  private static Answer missing(long index) {
    return new Answer(1, Answer.State.COMPLETE, List.of(new Answer.Missing(index, 1, null)));
  }
}
