package io.anyorder.cli.internal.status;

import java.time.Duration;
import java.util.Map;

/**
 * A daemon's running totals at one moment.
 *
 * @param bytes by the name of the channel or path, for the chart of rates
 * @param outage how long the link is known to have been down, or zero if it is up
 */
public record Reading(Map<String, Long> bytes, Map<Total, Long> totals, Duration outage) {
  /** The value of a gauge that is not known. */
  static final long UNKNOWN = -1;

  /** A command leaves out what it cannot know. */
  public enum Total {
    /** The packets that should have come, and those of them that did not. */
    EXPECTED,
    MISSING,
    /** Gauges in parts per million. */
    LOSS_PPM,
    TOLERATED_LOSS_PPM,
    /** The packets that were sent, and those of them that were parity or went again. */
    SENT,
    PARITY,
    RESENT,
    /** The packets that were damaged, or under another key. */
    INVALID,
    KERNEL_DROPS,
    /** The datagrams that found no path of a tunnel in time. */
    EXPIRED,
    /** Anything that was lost for good, in any unit. */
    LOST
  }
}
