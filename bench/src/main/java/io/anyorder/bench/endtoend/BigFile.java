package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Transfer;
import java.nio.file.Path;
import java.util.List;

/** Shows that a file far larger than the memory of either end arrives. */
final class BigFile extends Run {
  private static final String SMALL_JVM =
      "-Xmx128m -XX:MaxDirectMemorySize=128m -XX:+ExitOnOutOfMemoryError";

  /** Both caps, and as much again as one of them for the JVM itself. */
  private static final int MAX_RSS_MIB = 3 * 128;

  BigFile() {
    super(
        "big-file",
        "one file over 2% loss, with 128 MiB of heap and of direct memory at each end",
        "size=2GiB sparse=no rate=400M");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    long size = parameters.bytes("size");
    Path file =
        parameters.isYes("sparse")
            ? Contents.sparse(rig.path("big"), size)
            : Contents.random(rig.path("big"), size);
    List<String> options = List.of("--rate", parameters.text("rate"));

    Transfer transfer =
        Transfer.of(file, List.of("--loss", "2%"), options, SMALL_JVM, rig, figures);

    figures.note("speed", (double) size / 1e6 / transfer.seconds(), "MB/s");
    figures.note("wire bytes per byte", transfer.wireBytes() / (double) size, "");
    figures.atMost("sender's peak RSS", transfer.sender().peakRssMib(), MAX_RSS_MIB, "MiB");
    figures.atMost("receiver's peak RSS", transfer.receiver().peakRssMib(), MAX_RSS_MIB, "MiB");
  }
}
