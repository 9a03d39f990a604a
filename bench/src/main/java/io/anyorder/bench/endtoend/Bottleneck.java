package io.anyorder.bench.endtoend;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Shows that a sender that adapts slows down to a link, and does not drown it in parity. */
final class Bottleneck implements Run {
  private static final double LIMIT_MBIT = 50;

  @Override
  public String name() {
    return "bottleneck";
  }

  @Override
  public String description() {
    return "a file with --adapt --rate 100M, behind a proxy that carries 50M";
  }

  @Override
  public Map<String, String> defaults() {
    return Map.of("size", "100MiB");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    long size = parameters.bytes("size");
    Path file = Contents.random(rig.path("file"), size);
    List<String> link = List.of("--rate", LIMIT_MBIT + "M", "--delay", "10ms");
    Transfer transfer =
        Transfer.of(file, link, List.of("--adapt", "--rate", "100M"), "", rig, figures);
    figures.require(
        "same SHA-256", Contents.haveSameSha256(file, transfer.inbox().resolve("file")));
    double megabits = (double) size * Byte.SIZE / 1e6;
    figures.atLeast(
        "file bits over the limit, start included",
        megabits / transfer.seconds() / LIMIT_MBIT,
        0.65,
        "");
    figures.note("wire bytes per byte", transfer.wireBytes() / (double) size, "");
  }
}
