package io.anyorder.testkit;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Seeded messages. */
public final class Messages {
  private Messages() {}

  public static byte[] bytes(long seed, int size) {
    byte[] bytes = new byte[size];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  public static List<byte[]> of(int count, IntUnaryOperator sizeOf) {
    return IntStream.range(0, count).mapToObj(i -> bytes(i, sizeOf.applyAsInt(i))).toList();
  }

  public static List<byte[]> of(int count, int size) {
    return of(count, i -> size);
  }

  /** Messages of unequal sizes that each take exactly one packet at the least MTU, 256. */
  public static List<byte[]> onePerSmallPacket(int count) {
    return of(count, i -> 136 + i * 5 % 12);
  }

  /** The message numbers from {@code first} to just before {@code end}. */
  public static List<Long> numbers(long first, long end) {
    return LongStream.range(first, end).boxed().toList();
  }
}
