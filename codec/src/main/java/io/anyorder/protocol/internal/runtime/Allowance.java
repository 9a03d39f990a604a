package io.anyorder.protocol.internal.runtime;

/**
 * Bytes that the flows of one sender compete for. Each may always hold the floor, so none ever
 * waits for another. It may hold more only while the others together are within the budget above
 * their floors, so a flow alone is never limited.
 */
public final class Allowance {
  private final long floor;
  private final long budget;
  private long totalExcess;

  public Allowance(long floor, long budget) {
    this.floor = floor;
    this.budget = budget;
  }

  public Claim newClaim() {
    return new Claim();
  }

  /** One flow's part. */
  public final class Claim {
    private long excess;

    private Claim() {}

    /** Says how many bytes the flow holds now. */
    public void hold(long bytes) {
      totalExcess -= excess;
      excess = Math.max(0, bytes - floor);
      totalExcess += excess;
    }

    /** The bytes from which the flow must stop growing, as things stand. */
    public long limit() {
      return totalExcess - excess > budget ? floor : Long.MAX_VALUE;
    }
  }
}
