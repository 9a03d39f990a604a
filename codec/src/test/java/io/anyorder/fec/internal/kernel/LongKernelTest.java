package io.anyorder.fec.internal.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.fec.internal.field.Gf65536;
import java.nio.ByteBuffer;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Each kernel against the field's own arithmetic, whichever of them this processor would choose.
 */
class LongKernelTest {
  private static final int ROWS = 4;

  private final Random random = new Random(1);

  @ParameterizedTest
  @ValueSource(strings = {"LongPlainKernel", "LongPlaneVectorKernel", "LongVectorKernel"})
  void everyOperationAgreesWithTheField(String name) {
    LongKernel kernel = VectorModule.newInstance(name, LongKernel.class).orElseThrow();
    kernel.reserve(ROWS);
    for (int width = 64; width <= kernel.rowBytes(); width += 64) {
      for (int constant : new int[] {0, 1, 0xFFFF, random.nextInt(1 << 16)}) {
        check(kernel, width, constant);
      }
    }
  }

  private void check(LongKernel kernel, int width, int constant) {
    char[][] rows = new char[ROWS][width / 2];
    for (int row = 0; row < ROWS; row++) {
      byte[] shard = new byte[64 + width];
      random.nextBytes(shard);
      char[] elements = new char[width / 2];
      ByteBuffer.wrap(shard, 64, width).asCharBuffer().get(elements);
      kernel.load(row, shard, 64, width, 0xBEEF + row);
      addProduct(rows[row], elements, 0xBEEF + row);
    }
    kernel.butterflies(0, 2, constant);
    kernel.add(0, 2, 0);
    kernel.add(0, 2, 2);
    kernel.addProduct(2, 0, 2, constant);
    kernel.inverseButterflies(0, 2, constant ^ 2);
    for (int x = 0; x < 2; x++) {
      addProduct(rows[x], rows[x + 2], constant);
      addProduct(rows[x + 2], rows[x], 1);
      addProduct(rows[x], rows[x + 2], 1);
      addProduct(rows[x + 2], rows[x], constant);
      addProduct(rows[x + 2], rows[x], 1);
      addProduct(rows[x], rows[x + 2], constant ^ 2);
    }
    for (int row = 0; row < ROWS; row++) {
      char[] product = new char[width / 2];
      addProduct(product, rows[row], row + 1);
      ByteBuffer expected = ByteBuffer.allocate(width + 64);
      expected.asCharBuffer().put(product);
      byte[] shard = new byte[width + 64];
      kernel.store(row, shard, 0, width, row + 1);
      assertThat(shard).isEqualTo(expected.array());
    }
  }

  private static void addProduct(char[] to, char[] from, int constant) {
    for (int i = 0; i < to.length; i++) {
      to[i] ^= (char) Gf65536.multiply(from[i], constant);
    }
  }
}
