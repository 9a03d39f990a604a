package io.anyorder.sender.internal;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.control.Receipts;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import io.netty.buffer.ByteBuf;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Shares the packets among the paths by what each loses. It notes the paths of some packets, and
 * later asks the receiver which of those came. One that does not answer gets equal shares.
 */
final class MeasuredPaths implements PathSelector {
  /** How often {@link #nextProbe} should be called. */
  static final Duration INTERVAL = Duration.ofMillis(200);

  /** Packets are asked after this many intervals later, so that a slow path's have arrived. */
  private static final int DELAY = 2;

  /** For all paths together, which keeps a probe within one packet. */
  private static final int MAX_SAMPLES = 128;

  /** Five seconds. */
  private static final int PATIENCE = 25;

  private static final int FORM_AT = 1;
  private static final int PLACE_AT = Header.DATA_SIZE - Receipts.PLACE_SIZE;

  /** Each path's packets of one interval, or an even choice among them. */
  private final class Sample {
    final byte[][] places = new byte[paths][perPath * Receipts.PLACE_SIZE];
    final int[] sent = new int[paths];

    int count(int path) {
      return Math.min(perPath, sent[path]);
    }
  }

  private final int paths;
  private final int perPath;
  private final PathShares shares;
  private final SplittableRandom random = new SplittableRandom(0);
  private final ArrayDeque<Sample> unasked = new ArrayDeque<>();
  private final TreeMap<Integer, Sample> asked = new TreeMap<>();
  private int serial;

  MeasuredPaths(int paths) {
    this.paths = paths;
    perPath = Math.max(1, MAX_SAMPLES / paths);
    shares = new PathShares(paths);
    unasked.add(new Sample());
  }

  @Override
  public int next(ByteBuf packets, int at) {
    int path = shares.next();
    if ((packets.getByte(at + FORM_AT) & Header.CODE_BITS) != ControlFormat.CODE) {
      Sample sample = unasked.getLast();
      int slot =
          sample.sent[path]++ < perPath ? sample.sent[path] - 1 : random.nextInt(sample.sent[path]);
      if (slot < perPath) {
        packets.getBytes(
            at + PLACE_AT, sample.places[path], slot * Receipts.PLACE_SIZE, Receipts.PLACE_SIZE);
      }
    }
    return path;
  }

  /** Null if there is nothing to ask. */
  byte @Nullable [] nextProbe() {
    unasked.add(new Sample());
    Sample sample = unasked.size() > DELAY + 1 ? unasked.remove() : null;
    var places = new ByteArrayOutputStream();
    for (int path = 0; sample != null && path < paths; path++) {
      places.write(sample.places[path], 0, sample.count(path) * Receipts.PLACE_SIZE);
    }
    if (sample == null || places.size() == 0) {
      return null;
    } else if (asked.size() == PATIENCE) {
      asked.pollFirstEntry();
      shares.reset();
    }
    serial = (serial + 1) % Integer.MAX_VALUE;
    asked.put(serial, sample);
    return Receipts.probe(serial, places.toByteArray());
  }

  /** Returns false if it is not the answer to a probe. */
  boolean takeAnswer(byte[] answer) {
    if (answer.length <= Integer.BYTES || answer[0] != Receipts.ANSWER) {
      return false;
    }
    Sample sample = asked.get(Bytes.getInt(answer, 1));
    if (sample != null) {
      asked.headMap(Bytes.getInt(answer, 1), true).clear();
      BitSet arrived = BitSet.valueOf(Arrays.copyOfRange(answer, 1 + Integer.BYTES, answer.length));
      int[] counts = IntStream.range(0, paths).map(sample::count).toArray();
      int[] lost = new int[paths];
      for (int path = 0, at = 0; path < paths; at += counts[path++]) {
        lost[path] = counts[path] - arrived.get(at, at + counts[path]).cardinality();
      }
      shares.update(counts, lost);
    }
    return true;
  }
}
