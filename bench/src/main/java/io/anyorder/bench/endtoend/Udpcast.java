package io.anyorder.bench.endtoend;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Sends one file with udpcast and with anyorder, between two network namespaces of its own that are
 * joined by a link with 10% loss. Each gets the fastest of its rates at which the file arrives.
 */
final class Udpcast implements Run {
  private static final String SENDER = "10.99.0.1";
  private static final String RECEIVER = "10.99.0.2";
  private static final int LIMIT_SECONDS = 60;

  private final String left = "anyorder-" + ProcessHandle.current().pid() + "-a";
  private final String right = "anyorder-" + ProcessHandle.current().pid() + "-b";

  @Override
  public String name() {
    return "udpcast";
  }

  @Override
  public String description() {
    return "a file over 10% loss, against udpcast; needs root, udpcast, iproute2 and nftables";
  }

  @Override
  public Map<String, String> defaults() {
    return Map.of(
        "size", "200MiB", "theirs", "800m,400m,200m,100m", "ours", "1000M,700M,500M,300M");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    try {
      if (Tool.run("sh", "-c", "command -v udp-sender").isEmpty() || !connect()) {
        figures.note("skipped: no udpcast, or no namespaces with nftables", Double.NaN, "");
        return;
      }
      Path file = Contents.random(rig.path("file"), parameters.bytes("size"));
      Path copy = Files.createDirectory(rig.path("inbox")).resolve("file");
      String launcher = System.getProperty("anyorder.launcher", "bin/anyorder");
      double theirs = Double.NaN;
      for (String rate : parameters.text("theirs").split(",", -1)) {
        if (Double.isNaN(theirs)) {
          theirs =
              race(
                  file,
                  copy,
                  command(
                      right,
                      "udp-receiver --nokbd --interface in0 --rcvbuf 4194304 --receive-timeout 2 --file",
                      copy),
                  command(
                      left,
                      "udp-sender --nokbd --interface out0 --async --broadcast --autostart 3 --rexmit-hello-interval 20 --fec 8x32/128 --max-bitrate "
                          + rate
                          + " --file",
                      file));
          figures.note("udpcast at " + rate, theirs, "s");
        }
      }
      double ours = Double.NaN;
      for (String rate : parameters.text("ours").split(",", -1)) {
        if (Double.isNaN(ours)) {
          ours =
              race(
                  file,
                  copy,
                  command(
                      right,
                      launcher,
                      "receive --once --timeout 5s --listen " + RECEIVER + ":9000 --out",
                      rig.path("inbox")),
                  command(
                      left,
                      launcher,
                      "send --loss 10% --rate " + rate + " --to " + RECEIVER + ":9000",
                      file));
          figures.note("anyorder at " + rate, ours, "s");
        }
      }
      figures.atLeast("speed over udpcast's, start-up included", theirs / ours, 4, "");
    } finally {
      Tool.run("ip", "netns", "del", left);
      Tool.run("ip", "netns", "del", right);
    }
  }

  private boolean connect() throws InterruptedException {
    String script =
        """
        set -e
        ip netns add $0; ip netns add $1
        ip link add out0 netns $0 type veth peer name in0 netns $1
        ip -n $0 address add $2/24 broadcast + dev out0; ip -n $1 address add $3/24 broadcast + dev in0
        # Packets must cross one by one, or each drop would take a whole batch.
        ip -n $0 link set out0 gso_max_segs 1 up; ip -n $1 link set in0 up
        ip -n $0 link set lo up; ip -n $1 link set lo up
        ip netns exec $1 nft 'add table ip lossy; add chain ip lossy arrivals { type filter hook input priority 0; };
          add rule ip lossy arrivals meta l4proto udp numgen random mod 10 == 0 drop'
        """;
    return Tool.run("sh", "-c", script, left, right, SENDER, RECEIVER).isPresent();
  }

  private static List<String> command(String namespace, String words, Object last) {
    return command(namespace, "env", words, last);
  }

  private static List<String> command(String namespace, String program, String words, Object last) {
    List<String> command = new ArrayList<>(List.of("ip", "netns", "exec", namespace, program));
    command.addAll(List.of(words.split(" ")));
    command.add(last.toString());
    return command;
  }

  /**
   * The seconds from the sender's launch to the receiver's exit, or NaN if the copy is not exact.
   */
  private static double race(Path file, Path copy, List<String> receive, List<String> send)
      throws Exception {
    Files.deleteIfExists(copy);
    Process receiver = start(receive);
    try {
      Thread.sleep(2500);
      long start = System.nanoTime();
      Process sender = start(send);
      try {
        sender.waitFor(LIMIT_SECONDS, TimeUnit.SECONDS);
        boolean ended = receiver.waitFor(4, TimeUnit.SECONDS);
        double seconds = (double) (System.nanoTime() - start) / 1e9;
        return ended && Files.exists(copy) && Contents.haveSameSha256(file, copy)
            ? seconds
            : Double.NaN;
      } finally {
        sender.destroyForcibly().waitFor();
      }
    } finally {
      receiver.destroyForcibly().waitFor();
    }
  }

  private static Process start(List<String> command) throws IOException {
    return new ProcessBuilder(command)
        .redirectOutput(Redirect.DISCARD)
        .redirectError(Redirect.DISCARD)
        .start();
  }
}
