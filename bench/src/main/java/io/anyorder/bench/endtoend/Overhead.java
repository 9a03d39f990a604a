package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Transfer;
import java.nio.file.Path;
import java.util.List;

/** Shows how close to a link's capacity a file crosses it. */
final class Overhead extends Run {
  private static final double LIMIT_MBIT = 50;

  Overhead() {
    super(
        "overhead",
        "a file's cost over even and bursty loss, and its speed with --adapt behind a bottleneck",
        "size=200MiB rate=200M");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    long size = parameters.bytes("size");
    Path file = Contents.random(rig.path("file"), size);
    for (String link : List.of("--loss 10%", "--loss 5% --burst 8")) {
      List<String> options =
          List.of((link + " --outage 0s --rate " + parameters.text("rate")).split(" "));
      Transfer transfer = Transfer.of(file, List.of(link.split(" ")), options, "", rig, figures);
      double bound = link.contains("burst") ? 1.23 : 1.20;
      figures.atMost(
          link + ": wire bytes per byte", transfer.wireBytes() / (double) size, bound, "");
    }
    List<String> narrow = List.of("--rate", LIMIT_MBIT + "M", "--delay", "10ms");
    double seconds = Transfer.of(file, narrow, List.of("--adapt"), "", rig, figures).seconds();
    double share = (double) size * Byte.SIZE / 1e6 / seconds / LIMIT_MBIT;
    figures.atLeast("--adapt: share of the bottleneck, start included", share, 0.65, "");
  }
}
