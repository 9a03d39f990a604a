package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.link.CongestionControl;
import io.anyorder.protocol.internal.link.LossSample;
import java.util.concurrent.TimeUnit;

/**
 * Congestion control for traffic that must not wait. The experiments of a {@link RateController}
 * delay messages, so it gets only a rise in loss that looks like congestion. Any other rise is the
 * link's own, and is repaired at once.
 */
public final class LiveRateController implements CongestionControl {
  /** Above the noise in the mean delay of a few reports, and below the shortest usual queue. */
  private static final long QUEUE_DELAY = TimeUnit.MILLISECONDS.toNanos(4);

  /** The reports that make a mean delay. */
  private static final int REPORTS = 8;

  /** Where this much more traffic has brought only more loss, a policer may be the cause. */
  private static final double NOTABLE_RISE = 1.2;

  /** One small sample with heavy loss may be chance. */
  private static final int ENOUGH_PACKETS = 64;

  private static final double CLEAN_LOSS = 0.03;

  /** Parity for more than this would multiply the traffic, so it is always checked first. */
  private static final double HEAVY_LOSS = 0.3;

  /** A limit that the traffic has stayed under for this long is lifted. */
  private static final long UNUSED_LIMIT = TimeUnit.SECONDS.toNanos(10);

  private final RateController search;
  private double usualDelay;
  private int usualReports;
  private long limitUsedAt;

  /** Until the link has been clean or checked, its usual delay may be that of a full queue. */
  private boolean knowsLink;

  // Since a rise in loss that has not been checked.
  private boolean isUnchecked;
  private int reportsSinceRise;
  private double addedDelay;
  private double lossBeforeRise;
  private double rateAtRise;

  public LiveRateController(long maxRate, double expectedLoss) {
    search = new RateController(maxRate, expectedLoss);
    search.liftLimit();
  }

  @Override
  public Phase phase() {
    Phase phase = search.phase();
    return search.isLimiting() ? phase : Phase.unlimited(phase.number());
  }

  @Override
  public boolean causedLoss(Measurement measurement) {
    return search.causedLoss(measurement);
  }

  @Override
  public boolean isFull() {
    return search.hasMetLimit();
  }

  @Override
  public void handleReportTimeout() {
    search.handleReportTimeout();
  }

  @Override
  public boolean handleMeasurement(Measurement measurement, LossSample recent, long now) {
    if (measurement.phase() != search.phase().number()) {
      return false;
    }
    boolean hasRisen = search.isAboveLinkLoss(recent);
    if (search.isLimiting()
        ? hasRisen && !search.isExperimenting(measurement)
        : looksCongested(measurement, recent, hasRisen && recent.sent() >= ENOUGH_PACKETS)) {
      check(measurement, recent, now);
      return true;
    } else if (!search.isLimiting()) {
      return false;
    } else if (measurement.sendRate() > 0.8 * search.phase().rate()) {
      limitUsedAt = now;
    } else if (now - limitUsedAt > UNUSED_LIMIT) {
      search.liftLimit();
    }
    // The loss of an unfinished check gets no parity, which would crowd the data out.
    return search.handleMeasurement(measurement, recent, now) || search.isChecking();
  }

  private boolean looksCongested(Measurement measurement, LossSample recent, boolean hasRisen) {
    if (isUnchecked && isEvenerThanChance(recent)) {
      search.setLinkLoss(lossBeforeRise);
      return true;
    } else if (reportsSinceRise == 0 && !hasRisen) {
      search.setLinkLoss(Math.min(search.linkLoss(), recent.cautiousLoss()));
      knowsLink |= search.linkLoss() < CLEAN_LOSS;
      usualReports = Math.min(usualReports + 1, 4 * REPORTS);
      usualDelay += ((double) measurement.delay() - usualDelay) / usualReports;
      return false;
    } else if (reportsSinceRise++ == 0) {
      lossBeforeRise = search.linkLoss();
      rateAtRise = measurement.sendRate();
      addedDelay = 0;
      isUnchecked = true;
    }
    addedDelay += reportsSinceRise <= REPORTS ? (double) measurement.delay() - usualDelay : 0;
    boolean isSuspect =
        !knowsLink
            || addedDelay > (double) (REPORTS * QUEUE_DELAY)
            || recent.loss() - 2 * recent.error(recent.sent()) > HEAVY_LOSS
            || (hasRisen
                && measurement.sendRate() > NOTABLE_RISE * rateAtRise
                && measurement.sendRate() * (1 - recent.loss()) < NOTABLE_RISE * rateAtRise);
    if (isSuspect || hasRisen) {
      search.setLinkLoss(isSuspect ? lossBeforeRise : recent.cautiousLoss());
    }
    reportsSinceRise %= 4 * REPORTS;
    return isSuspect;
  }

  private void check(Measurement measurement, LossSample recent, long now) {
    limitUsedAt = now;
    reportsSinceRise = 0;
    usualReports = 0;
    knowsLink = true;
    isUnchecked = false;
    double loss = Math.max(recent.loss(), measurement.loss().loss());
    // A full queue drops unpaced repairs first, so only the reported packets surely get through.
    double delivery = measurement.reportedRate() * (1 - loss) / Math.max(1, measurement.stretch());
    double lately = search.isLimiting() ? search.phase().rate() * (1 - loss) : 0;
    search.check(recent.loss(), 0.9 * Math.max(delivery, lately));
  }

  /**
   * The runs test of Wald and Wolfowitz. A policer drops steady traffic more evenly than chance.
   */
  private static boolean isEvenerThanChance(LossSample sample) {
    double variance = sample.loss() * (1 - sample.loss());
    double byChance = (double) sample.sent() * variance;
    return (double) sample.runs() - 1 - byChance > 4 * variance * Math.sqrt((double) sample.sent());
  }
}
