package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.status.Reading.Total;
import io.anyorder.common.internal.status.Figures;
import org.jspecify.annotations.Nullable;

/** What happened between two readings. */
public record Recent(Reading from, Reading to) {
  long count(Total total) {
    return to.totals().getOrDefault(total, 0L) - from.totals().getOrDefault(total, 0L);
  }

  /** Null if that is unknown, or there was nothing to take a share of. */
  @Nullable Double share(Total part, Total whole) {
    return to.totals().containsKey(part) && count(whole) > 0
        ? Math.max(0, Math.min(10_000, count(part) * 10_000 / count(whole))) / 1e4
        : null;
  }

  /** The latest value of a gauge in parts per million, as a share. Null if it is unknown. */
  @Nullable Double gauge(Total total) {
    long ppm = to.totals().getOrDefault(total, Reading.UNKNOWN);
    return ppm == Reading.UNKNOWN ? null : (double) ppm / 1e6;
  }

  String percent(Total part, Total whole) {
    return Figures.percent((double) count(part), (double) count(whole));
  }
}
