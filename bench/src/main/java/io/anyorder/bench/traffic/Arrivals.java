package io.anyorder.bench.traffic;

import java.nio.ByteBuffer;
import java.util.BitSet;

/** Records when and whether each datagram of some {@link Traffic} arrived. */
public final class Arrivals {
  private final Traffic traffic;
  private final long[] sentAt;
  private final long[] arrivedAt;
  private final BitSet arrived = new BitSet();
  private int wrong;
  private int twice;

  public Arrivals(Traffic traffic) {
    this.traffic = traffic;
    sentAt = new long[traffic.count()];
    arrivedAt = new long[traffic.count()];
  }

  /** One thread may call this while another calls {@link #arrive}. */
  public void depart(int number, long nanos) {
    sentAt[number] = nanos;
  }

  public void arrive(ByteBuffer datagram, long nanos) {
    int number = traffic.numberOf(datagram);
    if (number < 0) {
      wrong++;
    } else if (arrived.get(number)) {
      twice++;
    } else {
      arrived.set(number);
      arrivedAt[number] = nanos;
    }
  }

  /** The loss among the datagrams numbered {@code first} and above. */
  public double lostPercent(int first) {
    int count = traffic.count() - first;
    return 100.0 * (count - arrived.get(first, traffic.count()).cardinality()) / count;
  }

  public int wrong() {
    return wrong;
  }

  public int twice() {
    return twice;
  }

  /** The nearest-rank percentile of the first intact copies; NaN if there were none. */
  public double latencyMillis(int percentile) {

    long[] nanos = arrived.stream().mapToLong(i -> arrivedAt[i] - sentAt[i]).sorted().toArray();

    int rank = (int) Math.ceil(percentile / 100.0 * nanos.length);
    return rank == 0 ? Double.NaN : (double) nanos[rank - 1] / 1e6;
  }
}
