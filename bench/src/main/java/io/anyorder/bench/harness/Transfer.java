package io.anyorder.bench.harness;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** One finished {@code send} to one {@code receive --once}, through a proxy. */
public record Transfer(Daemon sender, Daemon receiver, Path inbox, double seconds) {
  private static final Duration LIMIT = Duration.ofMinutes(30);

  /**
   * Sends {@code source}, and notes the figures that every transfer has. The time runs from the
   * sender's launch to the receiver's exit.
   */
  public static Transfer of(
      Path source,
      List<String> link,
      List<String> sendOptions,
      String javaOptions,
      Rig rig,
      Figures figures)
      throws IOException, InterruptedException {
    Path inbox = Files.createTempDirectory(rig.path(""), "inbox-");
    List<String> receiveOptions = List.of("--once", "--timeout", "60s", "--out", inbox.toString());
    Daemon receiver =
        rig.startWith(javaOptions, "receive", "--listen", Rig.ANY_PORT, receiveOptions);
    Daemon proxy = rig.proxy(receiver.address(), link);
    String entrance = proxy.address();

    long start = System.nanoTime();
    Daemon sender = rig.startWith(javaOptions, "send", "--to", entrance, sendOptions, source);
    figures.equal("sender's status", sender.await(LIMIT), 0);
    figures.equal("receiver's status", receiver.await(LIMIT), 0);
    double seconds = (double) (System.nanoTime() - start) / 1e9;
    proxy.stop();

    double sent = sender.counter("packets_sent");
    figures.note("time", seconds, "s");
    figures.note("packets dropped by the link", 100 * proxy.counter("forward_lost") / sent, "%");
    figures.note(
        "packets that did not arrive",
        100 * (1 - receiver.counter("packets_received") / sent),
        "%");
    if (Files.isRegularFile(source)) {
      figures.require("exact", Contents.areSame(source, inbox.resolve(source.getFileName())));
    }
    return new Transfer(sender, receiver, inbox, seconds);
  }

  /** The UDP payload that the sender sent. */
  public double wireBytes() throws IOException {
    return sender.counter("bytes_sent");
  }
}
