package io.anyorder.fec.internal.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.LongFunction;
import org.junit.jupiter.api.Test;

class KernelChooserTest {
  private final List<String> events = new ArrayList<>();

  @Test
  void runsOneTrialWhenItsKernelsTogetherHaveDoneEnough() {
    KernelChooser<String> chooser = chooser(false);
    LongFunction<String> one = chooser.choose("");
    LongFunction<String> other = chooser.choose("");
    List.of(one, other, one, other).forEach(choice -> events.add(choice.apply(64)));
    assertThat(events).containsExactly("plain", "plain", "trial", "plain", "plain");
  }

  @Test
  void movesKernelsThatAreAlreadyInUseUnlessTheyWereNamed() {
    KernelChooser<String> chooser = chooser(true);
    LongFunction<String> one = chooser.choose("");
    assertThat(one.apply(64)).isEqualTo("plain");
    assertThat(chooser.choose("").apply(2 * 64)).isEqualTo("vector");
    assertThat(one.apply(64)).isEqualTo("vector");
    assertThat(chooser.choose("plain").apply(64)).isEqualTo("plain");
  }

  private KernelChooser<String> chooser(boolean vectorWins) {
    return new KernelChooser<>(
        () -> "plain",
        () -> Optional.of("vector"),
        3 * 64,
        (vector, plain) -> {
          events.add("trial");
          return vectorWins;
        },
        Runnable::run);
  }
}
