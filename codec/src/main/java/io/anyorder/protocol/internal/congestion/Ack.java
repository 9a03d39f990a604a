package io.anyorder.protocol.internal.congestion;

import java.nio.ByteBuffer;
import java.util.BitSet;

/**
 * What has arrived on one path.
 *
 * @param largest the highest packet number
 * @param arrivedAt when that packet came, in microseconds on the receiver's clock
 * @param delay the nanoseconds from then until this was sent
 * @param knownBelow the low bits of the first source that is still awaited, from any path
 * @param earlier bit i is set if the packet {@code largest - 1 - i} came
 */
public record Ack(long largest, int arrivedAt, long delay, int knownBelow, BitSet earlier) {
  public static final int MAX_BITS = 1024;

  /** The delay if the time of arrival is not known. */
  public static final long UNTIMED = -1;

  private static final int DELAY_UNIT = 16_000;

  boolean contains(long number) {
    return number == largest
        || (number < largest
            && largest - number <= MAX_BITS
            && earlier.get((int) (largest - 1 - number)));
  }

  public int size() {
    return 15 + (earlier.length() + 7) / Byte.SIZE;
  }

  public void write(ByteBuffer out) {
    byte[] bits = earlier.toByteArray();
    out.putInt((int) largest)
        .putInt(arrivedAt)
        .putChar((char) Math.min(Character.MAX_VALUE, delay / DELAY_UNIT));
    out.putInt(knownBelow).put((byte) bits.length).put(bits);
  }

  /** The number nearest to {@code near} that has these low 32 bits. */
  public static long extend(int low, long near) {
    return near + (low - (int) near);
  }

  /** {@code near} is the number of the path's next packet. */
  public static Ack read(ByteBuffer in, long near) {
    long largest = extend(in.getInt(), near);
    int arrivedAt = in.getInt();
    long delay = (long) in.getChar() * DELAY_UNIT;
    int knownBelow = in.getInt();
    byte[] bits = new byte[Byte.toUnsignedInt(in.get())];
    in.get(bits);
    return new Ack(largest, arrivedAt, delay, knownBelow, BitSet.valueOf(bits));
  }
}
