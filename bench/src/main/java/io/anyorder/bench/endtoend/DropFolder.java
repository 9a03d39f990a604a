package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Shows that what a drop folder has carried costs its daemons neither time nor memory. */
final class DropFolder extends Run {
  private static final int JOBS_AT_ONCE = 200;
  private static final double MAX_MIB = 256 + 100;

  DropFolder() {
    super(
        "drop-folder",
        "the daemons' size after many small files, and their idle time after many subfolders",
        "jobs=10000 files=100 idle=60");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    Path outbox = Files.createDirectory(rig.path("outbox"));
    Daemon receiver =
        rig.start(
            "receive", "--listen", Rig.ANY_PORT, "--key", rig.key(), "--out", rig.path("inbox"));
    Daemon sender =
        rig.start(
            "send",
            "--to",
            receiver.address(),
            "--key",
            rig.key(),
            "--quiet",
            "--settle",
            "0.1s",
            "--watch",
            outbox);
    int jobs = parameters.number("jobs");
    int files = parameters.number("files");
    long start = System.nanoTime();
    for (int job = 0; job < jobs; job++) {
      Path draft = Files.createDirectory(rig.path("draft"));
      for (int file = 0; file < files; file++) {
        Files.writeString(draft.resolve("reading-" + file + ".csv"), job + "," + file + "\n");
      }
      Files.move(draft, outbox.resolve("job-" + job));
      if (job % JOBS_AT_ONCE == 0 && job > 0) {
        await(rig.path("inbox/job-" + (job - JOBS_AT_ONCE)));
      }
    }
    await(rig.path("inbox/job-" + (jobs - 1)));
    figures.note("time", (double) (System.nanoTime() - start) / 1e9, "s");

    Thread.sleep(10_000);
    double before = sender.cpuSeconds();
    Thread.sleep(1000L * parameters.number("idle"));
    double share = 100 * (sender.cpuSeconds() - before) / parameters.number("idle");
    figures.below("the idle sender's share of a core", share, 1, "%");

    start = System.nanoTime();
    Files.writeString(outbox.resolve("late"), "text");
    await(rig.path("inbox/late"));
    figures.note("the next file's delay", (double) (System.nanoTime() - start) / 1e9, "s");
    figures.atMost("sender's peak RSS", sender.peakRssMib(), MAX_MIB, "MiB");
    figures.atMost("receiver's peak RSS", receiver.peakRssMib(), MAX_MIB, "MiB");
    figures.equal("sender's status", sender.stop(), 0);
    figures.equal("receiver's status", receiver.stop(), 0);
    figures.equal(
        "files received", (long) receiver.counter("files_received"), (long) jobs * files + 1);
  }

  private static void await(Path path) throws IOException, InterruptedException {
    for (int waits = 0; !Files.exists(path); waits++) {
      if (waits == 30_000) {
        throw new IOException(path + " never came");
      }
      Thread.sleep(10);
    }
  }
}
