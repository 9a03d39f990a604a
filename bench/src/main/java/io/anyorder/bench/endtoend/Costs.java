package io.anyorder.bench.endtoend;

import static java.util.Objects.requireNonNull;

import io.anyorder.bench.ProtocolBenchmark;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import java.util.List;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs {@link ProtocolBenchmark} under JMH's GC profiler, and compares its cases. */
final class Costs extends Run {
  private static final int FEW = 20;
  private static final int MANY = 200;

  /** Otherwise the figures would depend on how far the JIT has got. */
  private static final String ALL_OBJECTS = "-XX:-DoEscapeAnalysis";

  private record Cost(double micros, double heapBytes) {}

  Costs() {
    super(
        "costs",
        "heap for each packet, and time for each message with 1 and 1,000 flows, without sockets",
        "");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws RunnerException {
    for (String link : List.of("clean", "lossy", "keyed")) {
      // Both are one block and one message, so only the packets make a difference.
      double few = cost(link, FEW, 1, 1, ALL_OBJECTS).heapBytes;
      double perPacket = (cost(link, MANY, 1, 1, ALL_OBJECTS).heapBytes - few) / (MANY - FEW);
      if (link.equals("keyed")) {
        figures.note("keyed: heap for each packet, both ends", perPacket, "B");
      } else {
        // A block has a bit for each tag and a reference for each 64. The smallest object is 16
        // bytes.
        figures.below(link + ": heap for each packet, both ends", perPacket, 1, "B");
        figures.note(link + ": heap for a block and its message", few, "B");
      }
    }
    for (int packets : new int[] {1, FEW}) {
      double alone = cost("clean", packets, 1, 3).micros;
      figures.note(packets + "-packet message, 1 flow", alone, "us");
      figures.atMost(
          "the same with 1,000 flows, over that",
          cost("clean", packets, 1000, 3).micros / alone,
          1.25,
          "");
    }
  }

  /** The median time of all iterations of all forks. */
  private static Cost cost(String link, int packets, int flows, int forks, String... jvmFlags)
      throws RunnerException {
    RunResult result =
        new Runner(
                new OptionsBuilder()
                    .include(ProtocolBenchmark.class.getName())
                    .param("link", link)
                    .param("packets", Integer.toString(packets))
                    .param("flows", Integer.toString(flows))
                    .forks(forks)
                    .jvmArgsAppend(jvmFlags)
                    .addProfiler(GCProfiler.class)
                    .shouldFailOnError(true)
                    .verbosity(VerboseMode.SILENT)
                    .build())
            .runSingle();
    return new Cost(
        result.getPrimaryResult().getStatistics().getPercentile(50),
        requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm")).getScore());
  }
}
