package io.anyorder.bench.endtoend;

import java.time.Duration;
import java.util.Map;

/** Keeps one of the pipelines of {@link Handlers} busy, for a profiler. */
final class Pipeline implements Run {
  @Override
  public String name() {
    return "pipeline";
  }

  @Override
  public String description() {
    return "one pipeline alone, for a profiler: " + String.join(", ", Contestants.all().keySet());
  }

  @Override
  public Map<String, String> defaults() {
    return Map.of("kind", "coded", "seconds", "20");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    String kind = parameters.text("kind");
    Throughput.Contestant contestant = Contestants.all().get(kind);
    if (contestant == null) {
      throw new IllegalArgumentException(kind + " is none of " + Contestants.all().keySet());
    }
    Duration time = Duration.ofSeconds(parameters.number("seconds"));
    figures.note(kind, Throughput.megabytesPerSecond(contestant, time), "MB/s");
  }
}
