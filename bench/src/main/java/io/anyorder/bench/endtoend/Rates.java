package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Shows that a file costs the parity that {@code plan} promises, at any rate. */
final class Rates extends Run {
  private static final int BLOCKS = 10;
  private static final int SYMBOL_BYTES = 1208;
  private static final int PACKET_BYTES = 1232;

  private record Sending(String rate, double planned, double dataBytes, Daemon sender) {}

  Rates() {
    super(
        "rates",
        "the parity of a file of ten blocks, against the plan's",
        "rates=100k,500k,2M,6M,20M,100M,1G");
  }

  /** The slow transfers take minutes, so they run side by side. */
  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    String receiver =
        rig.start("receive", "--listen", Rig.ANY_PORT, "--out", rig.path("inbox")).address();
    List<Sending> sendings = new ArrayList<>();
    for (String rate : parameters.text("rates").split(",", -1)) {
      String plan = rig.run("plan", "--loss", "5%", "--rate", rate, "--json");
      double data = Daemon.numberIn(plan, "data");
      Path file = Contents.random(rig.path(rate), (long) (BLOCKS * SYMBOL_BYTES * data));
      Daemon sender = rig.start("send", "--to", receiver, "--rate", rate, file);
      sendings.add(
          new Sending(
              rate, Daemon.numberIn(plan, "parity") / data, BLOCKS * PACKET_BYTES * data, sender));
      Thread.sleep(1000);
    }
    for (Sending each : sendings) {
      figures.equal(each.rate + ": status", each.sender.await(Duration.ofMinutes(30)), 0);
      // Notices and outage parity count too.
      double extra = each.sender.counter("bytes_sent") / each.dataBytes - 1;
      figures.note(each.rate + ": planned parity", 100 * each.planned, "%");
      figures.atMost(
          each.rate + ": bytes beyond the data packets", 100 * extra, 100 * each.planned + 5, "%");
    }
  }
}
