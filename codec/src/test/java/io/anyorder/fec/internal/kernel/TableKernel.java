package io.anyorder.fec.internal.kernel;

import io.anyorder.fec.internal.field.Gf256;
import java.util.Arrays;

/**
 * The textbook kernel, with one table look-up for each product. The others are compared with it.
 */
public final class TableKernel implements Kernel {
  private static final byte[][] PRODUCTS = new byte[256][256];

  static {
    for (int a = 0; a < 256; a++) {
      for (int b = 0; b < 256; b++) {
        PRODUCTS[a][b] = (byte) Gf256.multiply(a, b);
      }
    }
  }

  @Override
  public void multiply(
      byte[] matrix, int rows, int columns, byte[][] inputs, byte[][] outputs, int length) {
    for (int row = 0; row < rows; row++) {
      byte[] output = outputs[row];
      Arrays.fill(output, 0, length, (byte) 0);
      for (int column = 0; column < columns; column++) {
        addProduct(output, PRODUCTS[matrix[row * columns + column] & 0xFF], inputs[column], length);
      }
    }
  }

  private static void addProduct(byte[] output, byte[] products, byte[] input, int length) {
    for (int i = 0; i < length; i++) {
      output[i] ^= products[input[i] & 0xFF];
    }
  }
}
