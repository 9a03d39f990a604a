package io.anyorder.fec.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class KernelSwitchTest {
  private final List<String> events = new ArrayList<>();
  private final KernelSwitch kernelSwitch = new KernelSwitch(3 * 64, () -> events.add("busy"));
  private final Kernel one = kernelSwitch.startingWith(recording("one"));
  private final Kernel other = kernelSwitch.startingWith(recording("other"));

  @Test
  void reportsOnceThatItsKernelsTogetherHaveDoneEnough() {
    use(one, other, one, other);
    assertThat(events).containsExactly("one", "other", "busy", "one", "other");
  }

  @Test
  void movesKernelsThatAreAlreadyInUse() {
    use(one);
    kernelSwitch.moveTo(recording("better"));
    use(one);
    assertThat(events).containsExactly("one", "better");
  }

  private Kernel recording(String name) {
    return (matrix, rows, columns, inputs, outputs, length) -> events.add(name);
  }

  private static void use(Kernel... kernels) {
    for (Kernel kernel : kernels) {
      kernel.multiply(new byte[1], 1, 1, new byte[1][64], new byte[1][64], 64);
    }
  }
}
