package io.anyorder.protocol.internal.control;

import io.anyorder.protocol.internal.wire.Bytes;
import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * A probe asks which of some packets arrived, and its answer has a bit for each; see "Control flow"
 * in docs/wire-format.md.
 */
public final class ProbeFormat {
  /** The bytes that name one packet: its block number and its tag. */
  public static final int PLACE_SIZE = 6;

  /** The first byte of an answer to a probe. Answers to control messages begin differently. */
  private static final byte ANSWER = (byte) 0x80;

  private static final int BITS_AT = 1 + Integer.BYTES;

  /** The packets of a flow that a receiver has seen lately. */
  public interface ArrivedPackets {
    boolean contains(int block, int tag);
  }

  /** {@code arrived} has a bit for each packet that the probe named, in the same order. */
  public record Result(int serial, BitSet arrived) {}

  private ProbeFormat() {}

  /** A probe is padded, since a receiver sends no answer that is longer than the probe. */
  public static byte[] probe(int serial, byte[] places) {
    int count = places.length / PLACE_SIZE;
    byte[] head = ControlFormat.fields(ControlFormat.PROBE, serial, count);
    byte[] probe =
        Arrays.copyOf(
            head, head.length + Math.max(places.length, Answers.MAX_OVERHEAD + 8 + count / 8));
    System.arraycopy(places, 0, probe, head.length, places.length);
    return probe;
  }

  /** Throws {@link IndexOutOfBoundsException} if the probe is malformed. */
  public static byte[] answer(byte[] probe, ArrivedPackets arrived) {
    var in = new ControlFormat.Fields(probe, 1, probe.length);
    int serial = in.below(Integer.MAX_VALUE);
    int count = in.below(probe.length);
    byte[] answer = new byte[BITS_AT + (count + 7) / 8];
    answer[0] = ANSWER;
    Bytes.putInt(answer, 1, serial);
    for (int i = 0; i < count; i++) {
      int at = in.skip(PLACE_SIZE);
      int tag = Bytes.getUnsignedShort(probe, at + Integer.BYTES);
      if (arrived.contains(Bytes.getInt(probe, at), tag)) {
        answer[BITS_AT + i / 8] |= (byte) (1 << i % 8);
      }
    }
    return answer;
  }

  /** Returns null if this is not an answer to a probe. */
  public static @Nullable Result readAnswer(byte[] answer) {
    if (answer.length < BITS_AT || answer[0] != ANSWER) {
      return null;
    }
    return new Result(
        Bytes.getInt(answer, 1),
        BitSet.valueOf(Arrays.copyOfRange(answer, BITS_AT, answer.length)));
  }
}
