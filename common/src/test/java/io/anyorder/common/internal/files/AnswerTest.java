package io.anyorder.common.internal.files;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.internal.protection.Replies;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class AnswerTest {
  @Test
  void anAnswerIsCutToAnySizeAndMarkedPartial() {
    List<RangeSet.Range> pieces =
        LongStream.range(0, 40)
            .mapToObj(i -> new RangeSet.Range(300 * i, 300 * i + 1 + i))
            .toList();
    var whole =
        new Answer(
            7,
            Answer.State.COMPLETE,
            List.of(
                new Answer.Missing(2, 300, null),
                new Answer.Missing(302, 1, pieces),
                new Answer.Missing(900, 1, List.of())));

    for (int maxBytes = 20; maxBytes < 300; maxBytes++) {
      byte[] bytes = whole.write(maxBytes);

      assertThat(bytes.length).isLessThanOrEqualTo(maxBytes);
      Answer read = Answer.read(bytes);
      assertThat(read.state())
          .isEqualTo(
              read.missing().equals(whole.missing())
                  ? Answer.State.COMPLETE
                  : Answer.State.PARTIAL);
    }
    assertThat(Answer.read(whole.write(300))).isEqualTo(whole);
  }

  @Test
  void aQuestionIsPaddedBeyondTheSizeOfItsAnswer() {
    var question =
        new Manifest(
            Set.of(Manifest.Flag.CONFIRM),
            5,
            new Manifest.Question(1, 2, 100, Manifest.Subject.SENT),
            null);

    assertThat(question.write()).hasSize(100 + Replies.MAX_OVERHEAD);
    assertThat(Manifest.read(question.write())).isEqualTo(question);
  }

  @Test
  void noBytesMakeTheReadersThrow() {
    Random random = new Random(1);
    int read = 0;
    for (int i = 0; i < 20_000; i++) {
      byte[] bytes = new byte[random.nextInt(24)];
      IntStream.range(0, bytes.length)
          .forEach(
              at ->
                  bytes[at] = (byte) (random.nextBoolean() ? random.nextInt() : random.nextInt(3)));
      Manifest manifest = Manifest.read(bytes);
      if (manifest != null && manifest.part() instanceof Manifest.Listing listing) {
        assertThat(listing.files()).isEmpty();
      }
      read += Answer.read(bytes) == null ? 0 : 1;
    }
    assertThat(read).isPositive();
  }
}
