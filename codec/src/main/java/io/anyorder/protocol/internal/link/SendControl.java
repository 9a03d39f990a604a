package io.anyorder.protocol.internal.link;

/** Decides one flow's parity, and whether it is slower than its sender's rate. */
public interface SendControl {
  /** When the next datagram may leave; not after {@code now} if it may at once. */
  default long resumeAt(long now) {
    return now;
  }

  /** A block begins. Returns the most data packets that it should have. */
  int openBlock(int number, int wanted, long now);

  int parityFor(int data, long now);

  /** What to plan for, for a code that plans its own parity. */
  default LinkLoss expected(LinkLoss configured, long now) {
    return configured;
  }

  default void datagramSent(int size, long now) {}

  /** The block's last packet has left. */
  default void blockSent(int number, int packets, long meanSendTime, long now) {}

  /** Returns whether the datagram was a sound report. It is not kept. */
  default boolean handleReport(byte[] datagram, int length, long now) {
    return false;
  }

  /** Keeps to what the user asked for. */
  record Fixed(Redundancy redundancy) implements SendControl {
    @Override
    public int openBlock(int number, int wanted, long now) {
      return redundancy.dataFor(wanted);
    }

    @Override
    public int parityFor(int data, long now) {
      return redundancy.parityFor(data);
    }
  }
}
