package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Transfer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;

/** Shows that small files share packets and blocks. */
final class SmallFiles extends Run {
  private static final int MAX_SIZE = 200;
  private static final int PER_FOLDER = 100;

  SmallFiles() {
    super(
        "small-files",
        "a tree of files of 0 to 200 bytes over 2% loss, with the default settings",
        "files=20000");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    int files = parameters.number("files");
    Path outbox = rig.path("outbox");
    SplittableRandom random = new SplittableRandom(1);
    double contents = 0;
    double names = 0;
    for (int i = 0; i < files; i++) {
      // Random names, since the format would pack numbered ones into almost nothing.
      String name = "tree/%03d/%012x.dat".formatted(i / PER_FOLDER, random.nextLong(1L << 48));
      byte[] data = new byte[random.nextInt(MAX_SIZE + 1)];
      random.nextBytes(data);
      Files.createDirectories(outbox.resolve(name).getParent());
      Files.write(outbox.resolve(name), data);
      contents += data.length;
      names += name.length();
    }

    Transfer transfer =
        Transfer.of(outbox.resolve("tree"), List.of("--loss", "2%"), List.of(), "", rig, figures);

    figures.equal("files received", (long) transfer.receiver().counter("files_received"), files);
    figures.equal("paths that differ", Contents.differences(outbox, transfer.inbox()), 0);
    figures.note("contents", contents, "B");
    figures.note("names", names, "B");
    figures.below(
        "wire bytes per byte of contents and names",
        transfer.wireBytes() / (contents + names),
        2,
        "");
  }
}
