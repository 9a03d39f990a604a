package io.anyorder.protocol.internal.wire;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Big-endian integers and LEB128 varints in byte arrays. */
public final class Bytes {
  /** Varints in packets hold at most 56 bits, so sums of a few of them cannot overflow. */
  public static final int MAX_VARINT_SIZE = 8;

  private static final VarHandle SHORT = view(short[].class);
  private static final VarHandle INT = view(int[].class);
  private static final VarHandle LONG = view(long[].class);

  private Bytes() {}

  private static VarHandle view(Class<?> arrayType) {
    return MethodHandles.byteArrayViewVarHandle(arrayType, ByteOrder.BIG_ENDIAN);
  }

  public static int getUnsignedShort(byte[] bytes, int at) {
    return Short.toUnsignedInt((short) SHORT.get(bytes, at));
  }

  public static int getInt(byte[] bytes, int at) {
    return (int) INT.get(bytes, at);
  }

  public static long getLong(byte[] bytes, int at) {
    return (long) LONG.get(bytes, at);
  }

  public static void putShort(byte[] bytes, int at, int value) {
    SHORT.set(bytes, at, (short) value);
  }

  public static void putInt(byte[] bytes, int at, int value) {
    INT.set(bytes, at, value);
  }

  public static void putLong(byte[] bytes, int at, long value) {
    LONG.set(bytes, at, value);
  }

  public static int varintSize(long value) {
    return (70 - Long.numberOfLeadingZeros(value | 1)) / 7;
  }

  /** Writes {@code value} as unsigned, and returns the index after it. */
  public static int putVarint(byte[] bytes, int at, long value) {
    while ((value & ~0x7FL) != 0) {
      bytes[at++] = (byte) (value | 0x80);
      value >>>= 7;
    }
    bytes[at] = (byte) value;
    return at + 1;
  }

  /**
   * Returns -1 if the varint runs past {@code end} or is not in its shortest form. A valid one
   * therefore takes exactly {@link #varintSize} bytes.
   */
  public static long getVarint(byte[] bytes, int at, int end) {
    long value = 0;
    for (int i = 0; i < MAX_VARINT_SIZE && at + i < end; i++) {
      byte next = bytes[at + i];
      value |= (long) (next & 0x7F) << (7 * i);
      if (next >= 0) {
        return next == 0 && i > 0 ? -1 : value;
      }
    }
    return -1;
  }
}
