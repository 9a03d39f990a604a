package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Transfer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Shows how close to the link's capacity a file crosses it. */
final class Overhead extends Run {
  Overhead() {
    super(
        "overhead",
        "wire bytes per byte of a file, over 10% loss and over 5% loss in bursts of 8",
        "size=200MiB rate=200M");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    long size = parameters.bytes("size");
    Path file = Contents.random(rig.path("file"), size);
    Map<String, Double> bounds =
        new TreeMap<>(Map.of("--loss 10%", 1.20, "--loss 5% --burst 8", 1.23));
    for (Map.Entry<String, Double> bound : bounds.entrySet()) {
      List<String> link = List.of(bound.getKey().split(" "));
      List<String> options = new ArrayList<>(link);
      options.addAll(List.of("--rate", parameters.text("rate")));
      Transfer transfer = Transfer.of(file, link, options, "", rig, figures);
      figures.atMost(
          bound.getKey() + ": wire bytes per byte",
          transfer.wireBytes() / (double) size,
          bound.getValue(),
          "");
    }
  }
}
