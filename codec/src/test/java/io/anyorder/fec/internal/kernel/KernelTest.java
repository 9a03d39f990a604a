package io.anyorder.fec.internal.kernel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.anyorder.fec.internal.Block;
import io.anyorder.fec.internal.SlowField;
import io.anyorder.fec.internal.gf256.ReedSolomon;
import io.anyorder.fec.internal.gf65536.LongReedSolomon;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class KernelTest {
  private static final String ADD_MODULE = "--add-modules=jdk.incubator.vector";

  private final Random random = new Random(3);

  static Stream<Kernel> kernels() {
    return Stream.concat(
        Stream.of(new TableKernel()), Kernels.available().stream().map(Kernels::kernel));
  }

  @ParameterizedTest
  @MethodSource("kernels")
  void givesEveryProduct(Kernel kernel) {
    byte[][] input = new byte[1][256];
    for (int i = 0; i < 256; i++) {
      input[0][i] = (byte) i;
    }
    for (int first = 0; first < 256; first += 128) {
      assertMatchesReference(kernel, Arrays.copyOfRange(input[0], first, first + 128), input, 256);
    }
  }

  @ParameterizedTest
  @MethodSource("kernels")
  void matchesTheReferenceInEveryShape(Kernel kernel) {
    for (int rows = 0; rows <= 9; rows++) {
      for (int columns = 1; columns <= 9; columns++) {
        assertMatchesReference(kernel, rows, columns, 64 * random.nextInt(1, 5));
      }
    }
    assertMatchesReference(kernel, 8, 32, 1216);
    assertMatchesReference(kernel, 255, 3, 64);
    assertMatchesReference(kernel, 5, 255, 192);
    assertMatchesReference(kernel, 5, 2, 65_536);
    byte[] allBitsSet = new byte[255];
    Arrays.fill(allBitsSet, (byte) 0xFF);
    assertMatchesReference(kernel, allBitsSet, Block.randomShards(random, 255, 64), 64);
  }

  @Test
  void refusesAnUnknownName() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Kernels.kernel("fast"))
        .withMessage("anyorder.kernel must be plain or vector, not fast");
  }

  @Test
  void needsNoFlagAndPrintsNoWarning() throws IOException {
    assertThat(run(Repair.class)).isEqualToIgnoringNewLines("repaired");
  }

  @Test
  void theVectorKernelCannotBeForcedWithoutItsModule() throws IOException {
    assertThat(run(Repair.class, "-Danyorder.kernel=vector"))
        .contains("anyorder.kernel is vector, but");
  }

  /** A width that the processor lacks runs in the Vector API's own Java code. */
  @ParameterizedTest
  @ValueSource(ints = {128, 512})
  @EnabledForJreRange(min = JRE.JAVA_24)
  void eachWidthGivesThePlainKernelsBytes(int bits) throws IOException {
    assertThat(run(EveryShape.class, ADD_MODULE, "-Danyorder.vector.bits=" + bits).lines())
        .last()
        .isEqualTo("the same");
  }

  @Test
  @EnabledForJreRange(min = JRE.JAVA_24)
  void theDefaultKernelChangesToTheVectorOneWhileItCodes() throws IOException {
    assertThat(run(Switch.class, "--add-exports=java.base/jdk.internal.module=ALL-UNNAMED"))
        .isEqualToIgnoringNewLines("switched");
  }

  private void compareLongBlocks() {
    for (int trial = 0; trial < 30; trial++) {
      int k = 1 + random.nextInt(trial % 3 == 0 ? 3000 : 300);
      int m = 1 + random.nextInt(trial % 2 == 0 ? 3 : 400);
      int length = 2 + 2 * random.nextInt(k > 300 ? 700 : 3000);
      byte[][] expected = Block.randomShards(random, k + m, length);
      new LongReedSolomon("plain").encode(expected, k, m, length);
      byte[][] shards = expected.clone();
      boolean[] usable = new boolean[k + m];
      Arrays.fill(usable, true);
      random.ints(m, 0, k + m).forEach(tag -> usable[tag] = false);
      Arrays.setAll(shards, tag -> usable[tag] ? expected[tag] : new byte[expected[tag].length]);
      var code = new LongReedSolomon("vector");
      code.rebuild(shards, usable, k, m, length);
      Arrays.setAll(shards, tag -> tag < k ? shards[tag] : new byte[expected[tag].length]);
      code.encode(shards, k, m, length);
      assertThat(Arrays.deepEquals(shards, expected)).as("%d+%d of %d", k, m, length).isTrue();
    }
  }

  private void assertMatchesReference(Kernel kernel, int rows, int columns, int length) {
    byte[] matrix = new byte[rows * columns];
    random.nextBytes(matrix);
    assertMatchesReference(kernel, matrix, Block.randomShards(random, columns, length), length);
  }

  /** The outputs start as rubbish and are too long, to show what the kernel leaves alone. */
  private void assertMatchesReference(Kernel kernel, byte[] matrix, byte[][] inputs, int length) {
    int columns = inputs.length;
    int rows = matrix.length / columns;
    byte[][] outputs = Block.randomShards(random, rows + 1, length + 64);
    byte[][] expected = Arrays.stream(outputs).map(byte[]::clone).toArray(byte[][]::new);
    for (int row = 0; row < rows; row++) {
      for (int i = 0; i < length; i++) {
        int sum = 0;
        for (int column = 0; column < columns; column++) {
          sum ^=
              SlowField.multiply(matrix[row * columns + column] & 0xFF, inputs[column][i] & 0xFF);
        }
        expected[row][i] = (byte) sum;
      }
    }
    kernel.multiply(matrix, rows, columns, inputs, outputs, length);
    assertThat(Arrays.deepEquals(outputs, expected))
        .as("%d by %d, %d bytes", rows, columns, length)
        .isTrue();
  }

  private static String run(Class<?> program, String... flags) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of(flags));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), program.getName()));
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"));
    return new String(builder.start().getInputStream().readAllBytes(), UTF_8);
  }

  /** Compares the vector kernel with the others, in a JVM with flags of its own. */
  static final class EveryShape {
    private EveryShape() {}

    public static void main(String[] args) {
      var test = new KernelTest();
      test.givesEveryProduct(Kernels.kernel("vector"));
      test.matchesTheReferenceInEveryShape(Kernels.kernel("vector"));
      test.compareLongBlocks();
      System.out.println("the same");
    }
  }

  /** Codes the same blocks before, while and after the kernel changes. */
  static final class Switch {
    private Switch() {}

    public static void main(String[] args) {
      byte[][] shortBlock = Block.randomShards(new Random(5), 40, 1216);
      byte[][] longBlock = Block.randomShards(new Random(6), 350, 1216);
      new ReedSolomon(Kernels.kernel("plain")).encode(shortBlock, 32, 8, 1216);
      new LongReedSolomon("plain").encode(longBlock, 300, 50, 1216);
      int expected = Arrays.deepHashCode(new Object[] {shortBlock, longBlock});
      var shortCode = new ReedSolomon();
      var longCode = new LongReedSolomon();
      long start = System.nanoTime();
      for (int after = 0; after < 3 && System.nanoTime() - start < 60e9; ) {
        after +=
            VectorTrial.SHORT_BLOCKS.hasPassed(0) && VectorTrial.LONG_BLOCKS.hasPassed(0) ? 1 : 0;
        shortCode.encode(shortBlock, 32, 8, 1216);
        longCode.encode(longBlock, 300, 50, 1216);
        assertThat(Arrays.deepHashCode(new Object[] {shortBlock, longBlock})).isEqualTo(expected);
        System.out.print(after == 3 ? "switched" : "");
      }
    }
  }

  /** Repairs one block in a JVM with flags of its own. */
  static final class Repair {
    private Repair() {}

    public static void main(String[] args) {
      Block block = Block.byDefinition(new Random(4), 10, 6, 150);
      for (int tag = 0; tag < 4; tag++) {
        block.erase(tag);
      }
      block.shards[7][99] ^= 1;
      ReedSolomon code = new ReedSolomon();
      block.locate(code, true);
      block.rebuild(code);
      System.out.println(block.damagedTags(block.k).length == 0 ? "repaired" : "damaged");
    }
  }
}
