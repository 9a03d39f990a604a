package io.anyorder.bench.endtoend;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Shows that a file far larger than the memory of either end arrives. */
final class BigFile implements Run {
  private static final String SMALL_JVM =
      "-Xmx128m -XX:MaxDirectMemorySize=128m -XX:+ExitOnOutOfMemoryError";

  /** Both caps, and as much again as one of them for the JVM itself. */
  private static final int MAX_RSS_MIB = 3 * 128;

  @Override
  public String name() {
    return "big-file";
  }

  @Override
  public String description() {
    return "one file over 2% loss, with 128 MiB of heap and of direct memory at each end";
  }

  @Override
  public Map<String, String> defaults() {
    return Map.of("size", "2GiB", "sparse", "no", "rate", "400M");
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

    figures.require("same SHA-256", Contents.haveSameSha256(file, transfer.inbox().resolve("big")));
    figures.note("speed", (double) size / 1e6 / transfer.seconds(), "MB/s");
    figures.note("wire bytes per byte", transfer.wireBytes() / (double) size, "");
    figures.atMost("sender's peak RSS", transfer.sender().peakRssMib(), MAX_RSS_MIB, "MiB");
    figures.atMost("receiver's peak RSS", transfer.receiver().peakRssMib(), MAX_RSS_MIB, "MiB");
  }
}
