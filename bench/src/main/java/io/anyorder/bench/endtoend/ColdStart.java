package io.anyorder.bench.endtoend;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;

/** Shows that a receiver that has only just started keeps up with a fast sender. */
final class ColdStart implements Run {
  @Override
  public String name() {
    return "cold-start";
  }

  @Override
  public String description() {
    return "a file at 1 Gbit/s, straight to a receiver that has just begun to listen";
  }

  @Override
  public Map<String, String> defaults() {
    return Map.of("size", "200MiB", "rate", "1G", "times", "5");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    Path file = Contents.random(rig.path("file"), parameters.bytes("size"));
    Path inbox = rig.path("inbox");
    for (int time = 0; time < parameters.number("times"); time++) {
      Daemon receiver =
          rig.start(
              "receive", "--listen", Rig.ANY_PORT, "--once", "--timeout", "20s", "--out", inbox);
      String address = receiver.address();
      long start = System.nanoTime();
      rig.start("send", "--to", address, "--rate", parameters.text("rate"), file)
          .await(Duration.ofMinutes(10));
      figures.equal("receiver's status", receiver.await(Duration.ofMinutes(1)), 0);
      figures.note("time", (double) (System.nanoTime() - start) / 1e9, "s");
      figures.note("packets missing", receiver.counter("packets_missing"), "");
      figures.require("same SHA-256", Contents.haveSameSha256(file, inbox.resolve("file")));
      Files.deleteIfExists(inbox.resolve("file"));
    }
  }
}
