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
  /** A command leaves out what it cannot know. */
  public enum Total {
    /** The packets that should have come, and those of them that did not. */
    EXPECTED,
    MISSING,
    /** In their place, a gauge of the loss in parts per million. */
    LOSS_PPM,
    /** The packets of a code, and those of them that are parity. */
    CODED,
    PARITY,
    BLOCKS,
    BLOCKS_NEARLY_LOST,
    /** The messages that their own blocks could not repair. */
    BEYOND_PARITY,
    KERNEL_DROPS,
    /** Anything that was lost for good, in any unit. */
    LOST
  }
}
