package io.anyorder.transport.internal.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.anyorder.transport.Impairments;
import io.anyorder.transport.LinkCounters;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ImpairedLinkTest {
  private static final long MILLI = 1_000_000;
  private static final int SIZE = 125; // 1,000 bits.
  private static final Impairments EVERYTHING =
      Impairments.builder()
          .loss(0.1)
          .burst(3)
          .reorder(16)
          .delay(Duration.ofMillis(20))
          .jitter(Duration.ofMillis(10))
          .duplicate(0.05)
          .corrupt(0.04)
          .substitute(0.03)
          .insert(0.02)
          .junk(0.01)
          .build();

  @Test
  void aPerfectLinkPassesEverythingAtOnce() {
    Run run = new Run(Impairments.NONE, 1).feed(100, MILLI);
    assertThat(run.numbers()).isEqualTo(IntStream.range(0, 100).boxed().toList());
    assertThat(run.out).allMatch(out -> out.time == out.number * MILLI && out.isIntact());
    assertThat(run.link.nextDeadline()).isEqualTo(ImpairedLink.NO_DEADLINE);
  }

  @ParameterizedTest
  @CsvSource({"0.1, 1, 1.111", "0.05, 8, 8", "0.5, 2.5, 2.5", "0.9, 1, 10"})
  void lossHasTheRateAndRunLengthAskedFor(double loss, double burst, double meanRun) {
    Run run = new Run(Impairments.builder().loss(loss).burst(burst).build(), 1).feed(100_000, 0);
    List<Integer> passed = run.numbers();
    long gaps =
        IntStream.range(1, passed.size())
            .filter(i -> passed.get(i) > passed.get(i - 1) + 1)
            .count();
    double lost = 100_000 - passed.size();
    assertThat(lost / 100_000).isCloseTo(loss, withinPercentage(10));
    assertThat(lost / gaps).isCloseTo(meanRun, withinPercentage(10));
  }

  @Test
  void theSeedDecidesWhateverTheTiming() {
    Run first = new Run(EVERYTHING, 7).feed(2000, MILLI).finish();
    assertThat(new Run(EVERYTHING, 7).feed(2000, MILLI).finish().out).isEqualTo(first.out);
    assertThat(new Run(EVERYTHING, 7).feed(2000, 13).fates).isEqualTo(first.fates);
    assertThat(new Run(EVERYTHING, 8).feed(2000, MILLI).fates).isNotEqualTo(first.fates);
  }

  @Test
  void countersAndObserverAgreeWithWhatComesOut() {
    Run run = new Run(EVERYTHING.toBuilder().rate(900_000).build(), 3).feed(20_000, MILLI).finish();
    LinkCounters n = run.link.counters();
    assertThat(n.received())
        .isEqualTo(20_000)
        .isEqualTo(n.lost() + n.queueDropped() + n.intact() + n.corrupted() + n.substituted());
    assertThat(run.out.stream().filter(Out::isIntact).count())
        .isEqualTo(n.intact() + n.duplicated());
    assertThat(run.out.stream().filter(Out::isIntact).map(Out::number).distinct().count())
        .isEqualTo(n.intact());
    assertThat(run.out.stream().filter(out -> !out.isValid()).count())
        .isEqualTo(n.corrupted() + n.junk());
    assertThat(run.out.stream().filter(out -> out.isValid() && !out.isIntact()).count())
        .isEqualTo(n.substituted() + n.inserted());
    Map<Fate, Long> seen = new EnumMap<>(Fate.class);
    run.fates.forEach(fate -> seen.merge(fate, 1L, Long::sum));
    assertThat(seen.values())
        .containsExactly(
            n.lost(),
            n.queueDropped(),
            n.intact(),
            n.corrupted(),
            n.substituted(),
            n.duplicated(),
            n.inserted(),
            n.junk());
    double passed = n.intact() + n.corrupted() + n.substituted();
    assertThat(n.substituted() / passed).isCloseTo(0.03, withinPercentage(15));
    assertThat(n.corrupted() / (passed - n.substituted())).isCloseTo(0.04, withinPercentage(15));
    assertThat((double) n.duplicated() / n.intact()).isCloseTo(0.05, withinPercentage(15));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 8, 100})
  void reorderingStaysInsideItsWindow(int window) {
    List<Integer> order =
        new Run(Impairments.builder().reorder(window).build(), 1).feed(3000, 1).finish().numbers();
    int furthest = 0;
    int newest = 0;
    for (int number : order) {
      newest = Math.max(newest, number);
      furthest = Math.max(furthest, newest - number);
    }
    assertThat(furthest).isBetween(window * 9 / 10, window - 1);
    assertThat(order).hasSize(3000).doesNotHaveDuplicates();
  }

  @Test
  void silenceEmptiesTheReorderWindow() {
    Run run = new Run(Impairments.builder().reorder(1_000_000).build(), 1).feed(5, 0);
    run.advanceTo(ReorderWindow.SILENCE_NANOS - 1);
    assertThat(run.out).isEmpty();
    run.advanceTo(ReorderWindow.SILENCE_NANOS);
    assertThat(run.out).hasSize(5);
  }

  @Test
  void jitterIsAddedToTheDelay() {
    var link = Impairments.builder().delay(Duration.ofMillis(20)).jitter(Duration.ofMillis(10));
    Run run = new Run(link.build(), 1).feed(5000, MILLI).finish();
    var delays = run.out.stream().mapToLong(o -> o.time - o.number * MILLI).summaryStatistics();
    assertThat(delays.getMin()).isBetween(20 * MILLI, 21 * MILLI);
    assertThat(delays.getMax()).isBetween(29 * MILLI, 30 * MILLI);
    assertThat(delays.getAverage()).isCloseTo(25.0 * MILLI, withinPercentage(1));
  }

  @Test
  void theRateSpacesDatagramsAndDropsTheTail() {
    var link = Impairments.builder().rate(1_000_000).queue(Duration.ofMillis(4));
    Run run = new Run(link.build(), 1).feed(20, 0).finish();
    assertThat(run.numbers()).containsExactly(0, 1, 2, 3, 4);
    assertThat(run.out).allMatch(out -> out.time == (out.number + 1) * MILLI);
    assertThat(run.link.counters().queueDropped()).isEqualTo(15);
  }

  @Test
  void memoryIsBoundedAndComesBack() {
    var slow = Impairments.builder().delay(Duration.ofSeconds(1)).build();
    var link = new ImpairedLink<String>(slow, 1, LinkObserver.NONE, 10_000);
    int admitted = 0;
    for (int i = 0; i < 1000; i++) {
      admitted += link.offer(new byte[0], "", 0);
    }
    assertThat(admitted).isBetween(1, 200);
    assertThat(link.counters().overflowed()).isEqualTo(1000 - admitted);
    link.poll(1000 * MILLI, (datagram, route) -> {});
    assertThat(link.offer(new byte[0], "", 1000 * MILLI)).isEqualTo(1);
  }

  @Test
  void aChangeEndsABurstAndOpensTheWindow() {
    Run run = new Run(Impairments.builder().reorder(1000).build(), 1).feed(10, 1);
    run.link.impair(Impairments.builder().loss(1).burst(1000).build());
    run.feed(10, 1).link.impair(Impairments.NONE);
    assertThat(run.feed(10, 1).numbers()).hasSize(20).noneMatch(n -> n >= 10 && n < 20);
  }

  @Test
  void impossibleImpairmentsAreRefused() {
    var link = Impairments.builder();
    assertThatIllegalArgumentException().isThrownBy(() -> link.loss(5));
    assertThatIllegalArgumentException().isThrownBy(() -> link.junk(Double.NaN));
    assertThatIllegalArgumentException().isThrownBy(() -> link.burst(0.5));
    assertThatIllegalArgumentException().isThrownBy(() -> link.delay(Duration.ofMillis(-1)));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> link.loss(0.9).burst(2).build())
        .withMessageContaining("at least 9.00");
    assertThat(EVERYTHING.toBuilder().build()).isEqualTo(EVERYTHING).isNotEqualTo(Impairments.NONE);
  }

  private static byte[] numbered(int number) {
    return DamageTest.sealed(ByteBuffer.allocate(SIZE).putInt(number).array());
  }

  /** A datagram that came out, with the number of the one that caused it. */
  private record Out(int number, ByteBuffer bytes, long time) {
    boolean isIntact() {
      return Arrays.equals(bytes.array(), numbered(number));
    }

    boolean isValid() {
      return DamageTest.isValid(bytes.array());
    }
  }

  /** A link in virtual time, woken exactly at its deadlines. */
  private static final class Run {
    final List<Fate> fates = new ArrayList<>();
    final List<Out> out = new ArrayList<>();
    final ImpairedLink<Integer> link;
    private long now;
    private int next;

    Run(Impairments impairments, long seed) {
      link = new ImpairedLink<>(impairments, seed, (original, fate) -> fates.add(fate), 128L << 20);
    }

    Run feed(int count, long interval) {
      for (int i = 0; i < count; i++) {
        link.offer(numbered(next), next++, now);
        advanceTo(now + interval);
      }
      return this;
    }

    Run finish() {
      advanceTo(now + 3_600_000 * MILLI);
      return this;
    }

    void advanceTo(long time) {
      while (link.nextDeadline() <= time) {
        now = link.nextDeadline();
        link.poll(now, (bytes, number) -> out.add(new Out(number, ByteBuffer.wrap(bytes), now)));
      }
      now = time;
    }

    List<Integer> numbers() {
      return out.stream().map(Out::number).toList();
    }
  }
}
