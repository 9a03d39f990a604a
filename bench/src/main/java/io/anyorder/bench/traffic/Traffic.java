package io.anyorder.bench.traffic;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/** A steady flow of numbered datagrams, whose every byte follows from the number. */
public record Traffic(int perSecond, int size, int seconds) {
  public int count() {
    return perSecond * seconds;
  }

  public double bytes() {
    return (double) count() * size;
  }

  public byte[] datagram(int number) {
    byte[] bytes = new byte[size];
    new SplittableRandom(number).nextBytes(bytes);
    ByteBuffer.wrap(bytes).putInt(number);
    return bytes;
  }

  /** The number of the datagram, or -1 if these bytes were never sent. */
  public int numberOf(ByteBuffer bytes) {
    int number = bytes.remaining() == size ? bytes.getInt(bytes.position()) : -1;
    boolean sent =
        number >= 0 && number < count() && bytes.equals(ByteBuffer.wrap(datagram(number)));
    return sent ? number : -1;
  }
}
