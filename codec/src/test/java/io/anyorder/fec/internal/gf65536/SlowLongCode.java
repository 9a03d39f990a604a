package io.anyorder.fec.internal.gf65536;

import java.nio.ByteBuffer;
import java.util.stream.IntStream;

/** The long code as the format defines it, sharing nothing with the implementation. */
final class SlowLongCode {
  private static final int[] BASIS = new int[14];

  static {
    BASIS[0] = 1;
    for (int i = 1; i < BASIS.length; i++) {
      while ((multiply(BASIS[i], BASIS[i]) ^ BASIS[i]) != BASIS[i - 1]) {
        BASIS[i] += 2;
      }
    }
  }

  private SlowLongCode() {}

  /** The shard of a tag, by Lagrange's formula on the first k shards. */
  static byte[] shard(byte[][] shards, int k, int tag) {
    int[] points = IntStream.range(0, k).map(SlowLongCode::point).toArray();
    int x = point(tag);
    ByteBuffer sum = ByteBuffer.allocate(shards[0].length);
    for (int i = 0; i < k; i++) {
      int above = 1;
      int below = 1;
      for (int j = 0; j < k; j++) {
        if (j != i) {
          above = multiply(above, x ^ points[j]);
          below = multiply(below, points[i] ^ points[j]);
        }
      }
      int weight = multiply(above, inverse(below));
      ByteBuffer data = ByteBuffer.wrap(shards[i]);
      for (int at = 0; at < sum.capacity(); at += 2) {
        sum.putChar(at, (char) (sum.getChar(at) ^ multiply(weight, data.getChar(at))));
      }
    }
    return sum.array();
  }

  private static int point(int tag) {
    int point = 0;
    for (int bit = 0; bit < BASIS.length; bit++) {
      point ^= ((tag >> bit) & 1) * BASIS[bit];
    }
    return point;
  }

  private static int multiply(int a, int b) {
    int product = 0;
    for (int bit = 15; bit >= 0; bit--) {
      product = (product << 1) ^ ((product >> 15) * 0x1100B) ^ (((b >> bit) & 1) * a);
    }
    return product;
  }

  /** The power 2^16 - 2. */
  private static int inverse(int a) {
    int power = 1;
    for (int i = 0; i < 15; i++) {
      power = multiply(power, a);
      power = multiply(power, power);
    }
    return power;
  }
}
