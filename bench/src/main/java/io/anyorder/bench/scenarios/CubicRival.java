package io.anyorder.bench.scenarios;

/** A bare TCP flow with CUBIC, selective acknowledgements and pacing. It always has data. */
final class CubicRival {
  private static final int PACKET = Scenario.PACKET_BITS / Byte.SIZE;

  private final Clock clock;
  private final Hop forth;
  private final Hop back;
  private long next;

  /** Links keep the order, so all below the highest acknowledged number has come or is lost. */
  private long settledBelow;

  private long arrivals;
  private long acknowledged;
  private long recoveryEnd;
  private long progressAt;
  private long reducedAt;
  private long sendAt;
  private boolean isWaiting;
  private double roundTrip = 100 * Clock.MILLI;
  private double window = 10;
  private double threshold = Double.POSITIVE_INFINITY;
  private double maxWindow;
  private double renoWindow;

  CubicRival(Clock clock, Hop forth, Hop back) {
    this.clock = clock;
    this.forth = forth;
    this.back = back;
    clock.at(0, this::checkTimeout);
  }

  long bitsArrived() {
    return arrivals * Scenario.PACKET_BITS;
  }

  private void checkTimeout() {
    if ((double) (clock.now() - progressAt) > 200 * Clock.MILLI + 2 * roundTrip) {
      reduce();
      settledBelow = next;
      window = 1;
      progressAt = clock.now();
    }
    send();
    clock.at(clock.now() + 50 * Clock.MILLI, this::checkTimeout);
  }

  private void send() {
    while ((double) (next - settledBelow) < window && sendAt <= clock.now()) {
      long number = next++;
      long sentAt = clock.now();
      sendAt = Math.max(sendAt, sentAt - Clock.MILLI) + (long) (roundTrip / window / 2);
      forth.carry(
          PACKET,
          () -> {
            long count = ++arrivals;
            back.carry(52, () -> acknowledge(number, count, sentAt));
          });
    }
    if (sendAt > clock.now() && !isWaiting) {
      isWaiting = true;
      clock.at(
          sendAt,
          () -> {
            isWaiting = false;
            send();
          });
    }
  }

  private void acknowledge(long number, long count, long sentAt) {
    long fresh = count - acknowledged;
    acknowledged = count;
    progressAt = clock.now();
    roundTrip += ((double) (clock.now() - sentAt) - roundTrip) / 8;
    if (number + 1 - settledBelow > fresh && number > recoveryEnd) {
      reduce();
    } else if (window < threshold) {
      window += (double) fresh;
    } else if (number >= recoveryEnd) {
      double seconds = (double) (clock.now() - reducedAt) / 1e9 - Math.cbrt(maxWindow * 0.75);
      renoWindow += 0.53 * (double) fresh / window;
      double target = Math.max(renoWindow, maxWindow + 0.4 * Math.pow(seconds, 3));
      window += (double) fresh * Math.max(0, Math.min(0.5, (target - window) / window));
    }
    settledBelow = Math.max(settledBelow, number + 1);
    send();
  }

  private void reduce() {
    maxWindow = window;
    window = Math.max(2, 0.7 * window);
    threshold = window;
    renoWindow = window;
    reducedAt = clock.now();
    recoveryEnd = next;
  }
}
