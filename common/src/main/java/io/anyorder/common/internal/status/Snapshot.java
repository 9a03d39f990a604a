package io.anyorder.common.internal.status;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.status.Metric;
import io.anyorder.status.Progress;
import io.anyorder.status.Stats;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** The {@link Stats} that a daemon fills in. Each call of a daemon makes a new one. */
public record Snapshot(
    String name,
    Progress progress,
    Map<Counter, Long> counters,
    Map<Metric, Long> metrics,
    List<Stats> channels,
    List<Stats> keys,
    List<Stats> sessions,
    List<Stats> paths,
    List<Progress> files)
    implements Stats {

  public Snapshot(String name) {
    this(name, new Progress("", 0, Progress.UNKNOWN));
  }

  public Snapshot(String name, Progress progress) {
    this(
        name,
        progress,
        new EnumMap<>(Counter.class),
        new EnumMap<>(Metric.class),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>());
  }

  public Snapshot with(Counters from, Collection<Counter> which) {
    which.forEach(counter -> counters.put(counter, from.get(counter)));
    return this;
  }

  public Snapshot with(Status from, Collection<Metric> which) {
    which.forEach(metric -> metrics.put(metric, from.get(metric)));
    return this;
  }

  public Snapshot with(Counter counter, long value) {
    counters.put(counter, value);
    return this;
  }

  public Snapshot with(Metric metric, long value) {
    metrics.put(metric, value);
    return this;
  }

  /** Adds a share in parts per million. One that is not known is negative, and becomes -1. */
  public Snapshot withShare(Metric metric, double share) {
    return with(metric, share < 0 ? -1 : Math.round(share * 1e6));
  }

  public Snapshot with(Metric metric, boolean value) {
    return with(metric, value ? 1 : 0);
  }
}
