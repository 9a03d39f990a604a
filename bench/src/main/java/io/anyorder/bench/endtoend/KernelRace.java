package io.anyorder.bench.endtoend;

import static java.util.Objects.requireNonNull;

import io.anyorder.bench.CodingBenchmark;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Stopwatch;
import io.anyorder.bench.harness.Tool;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.function.Consumer;

/** Compares the vector kernel with ISA-L, and repair with encoding. */
final class KernelRace extends Run {
  KernelRace() {
    super(
        "kernels",
        "encoding against ISA-L, which needs a C compiler and libisal-dev; repair against encoding; long blocks against the plain kernel",
        "");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    measureLongBlocks(figures);
    Path source = rig.path("isal.c");
    try (InputStream text = requireNonNull(KernelRace.class.getResourceAsStream("isal.c"))) {
      Files.copy(text, source);
    }
    String peer = rig.path("isal").toString();
    boolean hasPeer = Tool.run("cc", "-O2", source.toString(), "-lisal", "-o", peer).isPresent();
    for (String block : List.of("10+4", "32+8")) {
      var coding = new CodingBenchmark();
      coding.block = "vector:" + block;
      coding.makeBlock();
      double encoding = megabytes(coding::encode);
      figures.note(block + ": encoding", encoding, "MB/s");
      figures.atLeast(
          block + ": repair over encoding", megabytes(coding::repair) / encoding, 0.5, "");
      if (hasPeer) {
        double isal = Double.parseDouble(Tool.run(peer, block).orElseThrow());
        figures.note(block + ": ISA-L", isal, "MB/s");
        figures.note(block + ": encoding over ISA-L", encoding / isal, "");
      } else {
        figures.note(block + ": skipped ISA-L, which is not installed", Double.NaN, "");
      }
    }
  }

  private static void measureLongBlocks(Figures figures) throws Exception {
    double[] encoding = new double[2];
    double[] repair = new double[2];
    List<String> kernels = List.of("plain", "vector");
    for (int i = 0; i < kernels.size(); i++) {
      var coding = new CodingBenchmark();
      coding.block = kernels.get(i) + ":4096+600";
      coding.makeBlock();
      encoding[i] = megabytes(coding::encode);
      repair[i] = megabytes(coding::repair);
      figures.note(coding.block + ": encoding", encoding[i], "MB/s");
      figures.note(coding.block + ": repair", repair[i], "MB/s");
    }
    figures.atLeast("4096+600: encoding over plain", encoding[1] / encoding[0], 2.5, "");
    figures.atLeast("4096+600: repair over plain", repair[1] / repair[0], 2.5, "");
  }

  private static double megabytes(Consumer<CodingBenchmark.Data> step) throws Exception {
    var once = new CodingBenchmark.Data();
    step.accept(once);
    var rest = new CodingBenchmark.Data();
    return once.megabytes * Stopwatch.perSecond(Executors.callable(() -> step.accept(rest), rest));
  }
}
