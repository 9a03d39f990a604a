package io.anyorder.protocol.internal.link;

/** Finds the rate that a path can take, and tells the path's own loss from loss by congestion. */
public interface CongestionControl {
  /** Never lowers the rate. */
  CongestionControl NONE =
      new CongestionControl() {
        @Override
        public Phase phase() {
          return Phase.unlimited(0);
        }

        @Override
        public boolean causedLoss(Measurement measurement) {
          return false;
        }

        @Override
        public boolean handleMeasurement(Measurement measurement, LossSample recent, long now) {
          return false;
        }

        @Override
        public void handleReportTimeout() {}
      };

  /**
   * A period with one rate.
   *
   * @param rate in bits a second
   * @param blockSeconds how long a block should take to send
   * @param overshoot the share of packets that this rate may cost, if the path is already full
   */
  record Phase(int number, double rate, double blockSeconds, double overshoot) {
    public static Phase unlimited(int number) {
      return new Phase(number, Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY, 0);
    }
  }

  /**
   * The fate of the blocks between two reports of one receiver.
   *
   * @param phase the phase in which the first block was sent, or -1 if that is forgotten
   * @param sendRate bits a second at which the blocks were sent
   * @param reportedRate about the part of that rate which reports count. They leave out the window
   *     code's repairs, and other flows
   * @param stretch how much longer they took to arrive than to send, as a factor
   * @param delay their one-way delay, plus the unknown offset between the clocks
   */
  record Measurement(
      LossSample loss,
      int phase,
      double sendRate,
      double reportedRate,
      double stretch,
      long delay) {}

  Phase phase();

  /** Whether the sender's own rate explains the loss, so that it says nothing about the path. */
  boolean causedLoss(Measurement measurement);

  /**
   * Takes a measurement of the path's own loss.
   *
   * @param recent the loss estimate, which includes this measurement
   * @return whether the recent loss has turned out to be congestion
   */
  boolean handleMeasurement(Measurement measurement, LossSample recent, long now);

  /** Whether the path cannot take all of some live traffic, so that a backlog would only grow. */
  default boolean isFull() {
    return false;
  }

  /** Reports have stopped, or never came. */
  void handleReportTimeout();
}
