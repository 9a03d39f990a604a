package io.anyorder.protocol.internal.link;

import io.anyorder.fec.Planner;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.wire.Limits;

/** How long a block may grow, and how much parity a block of each length gets. */
public interface Redundancy {

  /** The data packets of a full block, when the sender would like {@code wanted}. */
  int dataFor(int wanted);

  /** The parity for a block that is full or shorter. */
  int parityFor(int data);

  /** Blocks of up to {@code data} packets. A short one keeps all the parity. */
  static Redundancy fixed(int data, int parity) {
    if (data < 1 || parity < 0 || (long) data + parity > Limits.MAX_BLOCK_PACKETS) {
      throw InvalidSettingException.of(
          "fec",
          "a block of %s+%s is impossible: it needs at least 1 data packet and at most %s packets in all",
          data,
          parity,
          Limits.MAX_BLOCK_PACKETS);
    }
    return new Fixed(data, parity);
  }

  /** The least parity that keeps the chance of losing a block on this link within {@code risk}. */
  static Redundancy planned(double loss, double burst, double risk) {
    Planner planner = Planner.of(loss, burst, risk);
    return new Redundancy() {
      @Override
      public int dataFor(int wanted) {
        return planner.maxData(wanted);
      }

      @Override
      public int parityFor(int data) {
        return planner.parityFor(data);
      }
    };
  }

  /** The same parity for every block. */
  record Fixed(int data, int parity) implements Redundancy {
    @Override
    public int dataFor(int wanted) {
      return data;
    }

    @Override
    public int parityFor(int packets) {
      return parity;
    }

    @Override
    public String toString() {
      return data + "+" + parity;
    }
  }
}
