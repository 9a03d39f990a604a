package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import java.time.Duration;

/** Keeps one of the pipelines of {@link Handlers} busy, for a profiler. */
final class Pipeline extends Run {
  Pipeline() {
    super(
        "pipeline",
        "one pipeline alone, for a profiler: " + String.join(", ", Contestants.all().keySet()),
        "kind=coded seconds=20");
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
