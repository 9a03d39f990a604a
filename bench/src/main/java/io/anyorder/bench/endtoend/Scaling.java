package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Transfer;
import java.nio.file.Path;
import java.util.List;

/** Shows that a long file costs no more for each byte than a short one, and no more memory. */
final class Scaling extends Run {
  private static final String SMALL_JVM =
      "-Xmx128m -XX:MaxDirectMemorySize=128m -XX:+ExitOnOutOfMemoryError";

  private record Cost(double seconds, double cpuSeconds, double senderMib, double receiverMib) {}

  Scaling() {
    super(
        "scaling",
        "time and memory for a long file over 2% loss, against a short one, in 128 MiB of heap",
        "short=200MiB long=2GiB rate=500M");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    Cost small = send("short", parameters, rig, figures);
    Cost large = send("long", parameters, rig, figures);
    double times = (double) parameters.bytes("long") / (double) parameters.bytes("short");
    figures.atMost(
        "time per byte, long over short", large.seconds / small.seconds / times, 1.1, "");
    figures.atMost("CPU time per byte", large.cpuSeconds / small.cpuSeconds / times, 1.1, "");
    figures.atMost("sender's peak RSS", large.senderMib / small.senderMib, 1.25, "");
    figures.atMost("receiver's peak RSS", large.receiverMib / small.receiverMib, 1.25, "");
  }

  private static Cost send(String name, Parameters parameters, Rig rig, Figures figures)
      throws Exception {
    Path file = Contents.random(rig.path(name), parameters.bytes(name));
    List<String> options = List.of("--rate", parameters.text("rate"));
    Transfer transfer =
        Transfer.of(file, List.of("--loss", "2%"), options, SMALL_JVM, rig, figures);
    Daemon sender = transfer.sender();
    Daemon receiver = transfer.receiver();
    var cost =
        new Cost(
            transfer.seconds(),
            sender.cpuSeconds() + receiver.cpuSeconds(),
            sender.peakRssMib(),
            receiver.peakRssMib());
    figures.note(name + ": CPU time of both ends", cost.cpuSeconds, "s");
    figures.note(name + ": sender's peak RSS", cost.senderMib, "MiB");
    figures.note(name + ": receiver's peak RSS", cost.receiverMib, "MiB");
    return cost;
  }
}
