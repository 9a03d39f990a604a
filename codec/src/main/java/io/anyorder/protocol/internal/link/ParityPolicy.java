package io.anyorder.protocol.internal.link;

/**
 * Decides one flow's block length and parity. No method has a default, so that a policy which wraps
 * another cannot forget to forward one.
 */
public interface ParityPolicy {
  /** Begins a block, and returns the most data packets that it should have. */
  int openBlock(int wanted, long now);

  int parityFor(int data, long now);

  /** The loss to plan for, for a code that plans its own parity. */
  LinkLoss expectedLoss(long now);

  /** The block's last packet has left. */
  void blockSent(long now);

  /** The parity that the user configured, whatever the link does. */
  record Fixed(Redundancy redundancy, LinkLoss loss) implements ParityPolicy {
    @Override
    public int openBlock(int wanted, long now) {
      return redundancy.dataFor(wanted);
    }

    @Override
    public int parityFor(int data, long now) {
      return redundancy.parityFor(data);
    }

    @Override
    public LinkLoss expectedLoss(long now) {
      return loss;
    }

    @Override
    public void blockSent(long now) {}
  }
}
