package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Transfer;
import java.nio.file.Path;
import java.util.List;

/** Shows that a sender that adapts slows down to a link, and does not drown it in parity. */
final class Bottleneck extends Run {
  private static final double LIMIT_MBIT = 50;

  Bottleneck() {
    super(
        "bottleneck",
        "a file with --adapt --rate 100M, behind a proxy that carries 50M",
        "size=100MiB");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    long size = parameters.bytes("size");
    Path file = Contents.random(rig.path("file"), size);
    List<String> link = List.of("--rate", LIMIT_MBIT + "M", "--delay", "10ms");
    Transfer transfer =
        Transfer.of(file, link, List.of("--adapt", "--rate", "100M"), "", rig, figures);
    double megabits = (double) size * Byte.SIZE / 1e6;
    figures.atLeast(
        "file bits over the limit, start included",
        megabits / transfer.seconds() / LIMIT_MBIT,
        0.65,
        "");
    figures.note("wire bytes per byte", transfer.wireBytes() / (double) size, "");
  }
}
