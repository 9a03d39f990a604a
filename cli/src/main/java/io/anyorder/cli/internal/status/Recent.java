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

  @Nullable Double loss() {
    Long gauge = to.totals().get(Total.LOSS_PPM);
    return gauge == null
        ? share(Total.MISSING, Total.EXPECTED)
        : Double.valueOf((double) gauge / 1e6);
  }

  String percent(Total part, Total whole) {
    return Figures.percent((double) count(part), (double) count(whole));
  }
}
