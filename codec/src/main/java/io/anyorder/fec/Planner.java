package io.anyorder.fec;

import io.anyorder.fec.internal.LossModel;
import io.anyorder.fec.internal.gf65536.LongReedSolomon;

/**
 * Computes the least parity that keeps the chance of losing a block within a given risk. The
 * figures are exact, not simulated, and are the ones that a sender uses. Thread-safe.
 *
 * <pre>{@code
 * int parity = Planner.of(0.10, 1, 1e-9).parityFor(4096); // 597
 * }</pre>
 */
public final class Planner {
  /** The most packets in a block, data and parity together. */
  public static final int MAX_PACKETS = LongReedSolomon.MAX_SHARDS;

  private final LossModel model;
  private final double loss;
  private final double risk;

  /** The parity for each k whose block has at most {@code tableLimit} packets. */
  private int[] table = new int[1];

  private int tableLimit;

  private Planner(double loss, double burst, double risk) {
    model = new LossModel(loss, burst);
    this.loss = loss;
    this.risk = risk;
  }

  /**
   * A planner for a link.
   *
   * @param loss the fraction of packets that the link loses
   * @param burst the mean length of a run of losses, or 1 if they are independent
   * @param risk the accepted chance that a block cannot be decoded
   * @throws IllegalArgumentException if a value is out of range, or no block can meet the risk
   */
  public static Planner of(double loss, double burst, double risk) {
    if (!(risk > 0 && risk < 1)) {
      throw new IllegalArgumentException("risk must be above 0 and below 1, not " + risk);
    }
    Planner planner = new Planner(loss, burst, risk);
    planner.parityFor(1);
    return planner;
  }

  /**
   * The largest number of data packets, up to {@code wanted}, that fits a block with its parity.
   */
  public synchronized int maxData(int wanted) {
    while (table.length <= wanted && tableLimit < MAX_PACKETS) {
      long guess = (long) (1.1 * wanted / (1 - loss)) + 64;
      tableLimit = (int) Math.min(MAX_PACKETS, Math.max(guess, 2L * tableLimit));
      table = model.parityTable(risk, tableLimit);
    }
    return Math.min(wanted, table.length - 1);
  }

  /**
   * The parity for a block of this many data packets.
   *
   * @throws IllegalArgumentException if that block would have over {@link #MAX_PACKETS} packets
   */
  public synchronized int parityFor(int data) {
    if (data < 1) {
      throw new IllegalArgumentException("a block needs at least 1 data packet, not " + data);
    }
    if (maxData(data) < data) {
      throw new IllegalArgumentException(
          "on this link %d data packets and their parity do not fit a block of %d: %s"
              .formatted(
                  data,
                  MAX_PACKETS,
                  table.length > 1
                      ? "take at most " + (table.length - 1)
                      : "accept a higher risk"));
    }
    return table[data];
  }

  /** The chance that a block of this shape cannot be decoded on the link. */
  public double riskOf(int data, int parity) {
    return model.risk(data, parity);
  }

  /** The least parity, as a fraction of the data, that any code needs on the link. */
  public double leastOverhead() {
    return loss / (1 - loss);
  }
}
