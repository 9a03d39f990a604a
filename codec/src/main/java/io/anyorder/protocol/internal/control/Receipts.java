package io.anyorder.protocol.internal.control;

import io.anyorder.protocol.internal.wire.Bytes;
import java.util.Arrays;
import java.util.BitSet;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Tells a sender with several paths which of some packets arrived; see "Cover" in
 * docs/wire-format.md. It remembers hashes for a few seconds, so a fast flow's loss seems a little
 * lower.
 */
public final class Receipts {
  /** The bytes of a block number and a tag. */
  public static final int PLACE_SIZE = 6;

  /** The first byte of an answer, which no other answer has. */
  public static final byte ANSWER = (byte) 0x80;

  private static final int HASH_BITS = 20;
  public static final int FOOTPRINT = 2 * (1 << HASH_BITS) / Byte.SIZE + 128;

  private static final long GENERATION = TimeUnit.SECONDS.toNanos(2);

  /** A probe asks after packets that were sent about half a second before it. */
  private static final long BLIND = TimeUnit.MILLISECONDS.toNanos(800);

  private final long startedAt;
  private BitSet current = new BitSet(1 << HASH_BITS);
  private BitSet previous = new BitSet(1 << HASH_BITS);
  private long generationAt;
  private long latestAt;

  public Receipts(long now) {
    startedAt = now;
    generationAt = now;
    latestAt = now;
  }

  /** A probe is padded, so that it earns its answer. */
  public static byte[] probe(int serial, byte[] places) {
    int count = places.length / PLACE_SIZE;
    byte[] head = ControlFormat.fields(ControlFormat.PROBE, serial, count);
    byte[] probe =
        Arrays.copyOf(
            head, head.length + Math.max(places.length, Answers.MAX_OVERHEAD + 8 + count / 8));
    System.arraycopy(places, 0, probe, head.length, places.length);
    return probe;
  }

  public void add(int block, int tag, long now) {
    if (now - generationAt >= GENERATION) {
      BitSet oldest = previous;
      oldest.clear();
      previous = current;
      current = oldest;
      generationAt = now;
    }
    current.set(hash(block, tag));
    latestAt = now;
  }

  /**
   * The answer to a probe, or null if it is too early to tell. Throws if the probe is malformed.
   */
  public byte @Nullable [] answer(byte[] probe) {
    var in = new ControlFormat.Fields(probe, 1, probe.length);
    int serial = in.below(Integer.MAX_VALUE);
    int count = in.below(probe.length);
    byte[] answer = new byte[1 + Integer.BYTES + (count + 7) / 8];
    answer[0] = ANSWER;
    Bytes.putInt(answer, 1, serial);
    for (int i = 0; i < count; i++) {
      int at = in.skip(PLACE_SIZE);
      int hash = hash(Bytes.getInt(probe, at), Bytes.getUnsignedShort(probe, at + Integer.BYTES));
      answer[1 + Integer.BYTES + i / 8] |=
          (byte) (current.get(hash) || previous.get(hash) ? 1 << i % 8 : 0);
    }
    return latestAt - startedAt < BLIND ? null : answer;
  }

  private static int hash(int block, int tag) {
    return (int) ((((long) block << 16 | tag) * 0x9E3779B97F4A7C15L) >>> (Long.SIZE - HASH_BITS));
  }
}
