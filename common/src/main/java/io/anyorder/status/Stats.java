package io.anyorder.status;

import io.anyorder.protocol.Counter;
import java.util.List;
import java.util.Map;

/** The figures of a service at one moment, or those of one of its channels, keys or paths. */
public interface Stats {
  /** The name of the channel or the key, or the addresses of the path. Otherwise it is empty. */
  String name();

  /** The codec's counters that apply here. */
  Map<Counter, Long> counters();

  /** The service's own figures that apply here. */
  Map<Metric, Long> metrics();

  /** The part of each channel. What belongs to no channel is under the empty name. */
  List<Stats> channels();

  /** At a tunnel's server, the part of each key. */
  List<Stats> keys();

  /** The open sessions of a key, oldest first. The key's own paths are those of the newest. */
  List<Stats> sessions();

  /** The part of each path, in the order of their numbers. A tunnel's server has them by key. */
  List<Stats> paths();

  /** The progress of all that is being transferred. */
  Progress progress();

  /** A channel's first few long files that are under way. */
  List<Progress> files();

  /** The counter's value, or 0 if it does not apply. */
  default long get(Counter counter) {
    return counters().getOrDefault(counter, 0L);
  }

  /** The metric's value, or 0 if it does not apply. */
  default long get(Metric metric) {
    return metrics().getOrDefault(metric, 0L);
  }
}
