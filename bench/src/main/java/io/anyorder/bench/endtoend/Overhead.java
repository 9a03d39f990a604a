package io.anyorder.bench.endtoend;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Shows how close to the link's capacity a file crosses it. */
final class Overhead implements Run {
  @Override
  public String name() {
    return "overhead";
  }

  @Override
  public String description() {
    return "wire bytes per byte of a file, over 10% loss and over 5% loss in bursts of 8";
  }

  @Override
  public Map<String, String> defaults() {
    return Map.of("size", "200MiB", "rate", "200M");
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
      figures.require(
          "same SHA-256", Contents.haveSameSha256(file, transfer.inbox().resolve("file")));
      figures.atMost(
          bound.getKey() + ": wire bytes per byte",
          transfer.wireBytes() / (double) size,
          bound.getValue(),
          "");
    }
  }
}
