package io.anyorder.protocol.internal;

import io.anyorder.fec.internal.LossModel;
import io.anyorder.fec.internal.ReedSolomon;

/** How long a block may grow, and how much parity a block of each length gets. */
public interface Redundancy {
  /** The most packets in a block, parity included. */
  int MAX_PACKETS = ReedSolomon.MAX_SHARDS;

  int maxData();

  /** The parity for a block of 1 to {@link #maxData} data packets. */
  int parityFor(int data);

  /** Blocks of up to {@code data} packets. A short one keeps all the parity. */
  static Redundancy fixed(int data, int parity) {
    if (data < 1 || parity < 0 || (long) data + parity > MAX_PACKETS) {
      throw new IllegalArgumentException(
          "a block of %d+%d is impossible: it needs at least 1 data packet and at most %d packets in all"
              .formatted(data, parity, MAX_PACKETS));
    }
    return new Fixed(data, parity);
  }

  /** The least parity that keeps the chance of losing a block on this link within {@code risk}. */
  static Redundancy planned(double loss, double burst, double risk) {
    if (!(risk > 0 && risk < 1)) {
      throw new IllegalArgumentException("risk must be above 0 and below 1, not " + risk);
    }
    int[] table = new LossModel(loss, burst).parityTable(risk, MAX_PACKETS);
    if (table.length < 2) {
      throw new IllegalArgumentException(
          "no block of %d packets reaches a risk of %s at this loss: accept a higher risk"
              .formatted(MAX_PACKETS, risk));
    }
    return new Redundancy() {
      @Override
      public int maxData() {
        return table.length - 1;
      }

      @Override
      public int parityFor(int data) {
        return table[data];
      }
    };
  }

  /** The same parity for every block. */
  record Fixed(int maxData, int parity) implements Redundancy {
    @Override
    public int parityFor(int data) {
      return parity;
    }
  }
}
