package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Tool;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/**
 * Sends one file with udpcast and with anyorder, between two network namespaces of its own that are
 * joined by a link with 10% loss. Each gets the fastest of its settings, written CODE@RATE, with
 * which the file always arrives.
 */
final class Udpcast extends Run {
  private static final String SENDER = "10.99.0.1";
  private static final String RECEIVER = "10.99.0.2";
  private static final String LAUNCHER = System.getProperty("anyorder.launcher", "bin/anyorder");
  private static final int LIMIT_SECONDS = 60;

  private record Commands(List<String> receive, String ready, List<String> send) {}

  /**
   * Seconds from the launch of each end until both have exited, and the processor seconds of both.
   */
  private record Times(double fromSender, double fromReceiver, double processor) {
    static final Times LOST = new Times(Double.NaN, Double.NaN, Double.NaN);
    static final Comparator<Times> FASTEST_FIRST = Comparator.comparingDouble(Times::fromSender);
  }

  private final String left = "anyorder-" + ProcessHandle.current().pid() + "-a";
  private final String right = "anyorder-" + ProcessHandle.current().pid() + "-b";

  Udpcast() {
    super(
        "udpcast",
        "a file over 10% loss, against udpcast; needs root, udpcast, iproute2 and nftables",
        "size=200MiB times=3 theirs=8x32/128@800m,8x14/32@1200m,8x14/32@800m,8x14/32@500m"
            + " ours=planned@2G,planned@1G repeat=0");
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
      if (!parameters.text("repeat").equals("0")) {
        repeat(parameters, file, copy, rig, figures);
        return;
      }
      Map<String, Commands> tools = new LinkedHashMap<>();
      for (String setting : parameters.text("theirs").split(",", -1)) {
        tools.put("udpcast " + setting, udpcast(setting.split("@", -1), file, copy));
      }
      for (String setting : parameters.text("ours").split(",", -1)) {
        tools.put("anyorder " + setting, anyorder(setting.split("@", -1), file, rig.path("inbox")));
      }
      Map<String, Times> results =
          race(tools, parameters.number("times"), file, copy, rig.path("log"));
      results.forEach(
          (name, times) -> {
            figures.note(name, times.fromSender, "s");
            figures.note(name + ", processor", times.processor, "s");
          });
      Times theirs = best(results, "udpcast");
      Times ours = best(results, "anyorder");
      figures.atLeast(
          "speed over udpcast's, from the sender's launch",
          theirs.fromSender / ours.fromSender,
          1.2,
          "");
      figures.atMost("processor time over udpcast's", ours.processor / theirs.processor, 2.0, "");
      figures.note(
          "the same from the receiver's launch", theirs.fromReceiver / ours.fromReceiver, "");
      double running = throughRunningDaemons(file, copy, rig);
      figures.note("running daemons with a key at 1G, processor", running, "s");
      figures.atMost("the same over udpcast's", running / theirs.processor, 0.75, "");
    } finally {
      Tool.run("ip", "netns", "del", left);
      Tool.run("ip", "netns", "del", right);
    }
  }

  /** Sends the file often with fresh processes, and shows the report of each loss. */
  private void repeat(Parameters parameters, Path file, Path copy, Rig rig, Figures figures)
      throws Exception {
    Commands commands =
        anyorder(parameters.text("ours").split(",", -1)[0].split("@", -1), file, rig.path("inbox"));
    commands.receive.addAll(List.of("--report", rig.path("report").toString()));
    int lost = 0;
    for (int time = 0; time < parameters.number("repeat"); time++) {
      if (transfer(commands, file, copy, rig.path("log")).equals(Times.LOST)) {
        lost++;
        System.err.println(
            Tool.run("cat", rig.path("log").toString(), rig.path("report").toString())
                .orElse("no report"));
      }
    }
    figures.equal("files lost", lost, 0);
  }

  /** The mean processor seconds of both ends for the third and the fourth file of a drop folder. */
  private double throughRunningDaemons(Path file, Path copy, Rig rig) throws Exception {
    Path outbox = Files.createDirectory(rig.path("outbox"));
    Path log = rig.path("log");
    Process receiver =
        start(
            command(
                right,
                LAUNCHER,
                "receive --key " + rig.key() + " --listen " + RECEIVER + ":9000 --out",
                rig.path("inbox")),
            Redirect.to(log.toFile()));
    Process sender =
        start(
            command(
                left,
                LAUNCHER,
                "send --key "
                    + rig.key()
                    + " --loss 10% --rate 1G --settle 0.1s --to "
                    + RECEIVER
                    + ":9000 --watch",
                outbox),
            Redirect.DISCARD);
    try {
      await(() -> Files.readString(log).contains("listening on"));
      double[] seconds = new double[4];
      for (int i = 0; i < seconds.length; i++) {
        Files.deleteIfExists(copy);
        Files.deleteIfExists(outbox.resolve(".sent/file"));
        Files.createLink(outbox.resolve("file"), file);
        if (!await(() -> Files.exists(copy) && Files.notExists(outbox.resolve("file")))) {
          return Double.NaN;
        }
        seconds[i] = secondsOf(sender) + secondsOf(receiver);
      }
      return (seconds[3] - seconds[1]) / 2;
    } finally {
      sender.destroyForcibly().waitFor();
      receiver.destroyForcibly().waitFor();
    }
  }

  private static double secondsOf(Process process) {
    return (double) process.info().totalCpuDuration().orElseThrow().toMillis() / 1e3;
  }

  private static boolean await(Callable<Boolean> condition) throws Exception {
    for (int wait = 0; wait < LIMIT_SECONDS * 200 && !condition.call(); wait++) {
      Thread.sleep(5);
    }
    return condition.call();
  }

  private Commands udpcast(String[] setting, Path file, Path copy) {
    return new Commands(
        command(
            right,
            "udp-receiver",
            "--nokbd --interface in0 --rcvbuf 4194304 --receive-timeout 2 --file",
            copy),
        "UDP receiver",
        command(
            left,
            "udp-sender",
            "--nokbd --interface out0 --async --broadcast --autostart 3 --rexmit-hello-interval 20 --fec %s --max-bitrate %s --file"
                .formatted(setting[0], setting[1]),
            file));
  }

  private Commands anyorder(String[] setting, Path file, Path inbox) {
    String coding = setting[0].equals("planned") ? "--loss 10%" : "--fec " + setting[0];
    return new Commands(
        command(
            right,
            LAUNCHER,
            "receive --no-key --once --timeout 5s --listen " + RECEIVER + ":9000 --out",
            inbox),
        "listening on",
        command(
            left,
            LAUNCHER,
            "send --no-key %s --rate %s --to %s:9000".formatted(coding, setting[1], RECEIVER),
            file));
  }

  /** The median times of each tool. One that loses the file has none, and is not run again. */
  private static Map<String, Times> race(
      Map<String, Commands> tools, int times, Path file, Path copy, Path log) throws Exception {
    Map<String, List<Times>> runs = new LinkedHashMap<>();
    for (int time = 0; time < times; time++) {
      for (Map.Entry<String, Commands> commands : tools.entrySet()) {
        List<Times> own = runs.computeIfAbsent(commands.getKey(), unused -> new ArrayList<>());
        if (!own.contains(Times.LOST)) {
          own.add(transfer(commands.getValue(), file, copy, log));
        }
      }
    }
    Map<String, Times> medians = new LinkedHashMap<>();
    runs.forEach(
        (name, own) ->
            medians.put(
                name,
                own.contains(Times.LOST)
                    ? Times.LOST
                    : own.stream().sorted(Times.FASTEST_FIRST).toList().get(times / 2)));
    return medians;
  }

  private static Times best(Map<String, Times> results, String tool) {
    return results.entrySet().stream()
        .filter(result -> result.getKey().startsWith(tool))
        .map(Map.Entry::getValue)
        .min(Times.FASTEST_FIRST)
        .orElseThrow();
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
          add rule ip lossy arrivals iifname in0 meta l4proto udp numgen random mod 10 == 0 drop'
        """;
    return Tool.run("sh", "-c", script, left, right, SENDER, RECEIVER).isPresent();
  }

  private static List<String> command(String namespace, String program, String words, Object last) {
    List<String> command = new ArrayList<>(List.of("ip", "netns", "exec", namespace, program));
    command.addAll(List.of(words.split(" ")));
    command.add(last.toString());
    return command;
  }

  /** The sender is launched as soon as the receiver says that it is ready. */
  private static Times transfer(Commands commands, Path file, Path copy, Path log)
      throws Exception {
    Files.deleteIfExists(copy);
    double cpuBefore = secondsOfChildren();
    long launch = System.nanoTime();
    Process receiver = start(commands.receive, Redirect.to(log.toFile()));
    try {
      await(() -> Files.readString(log).contains(commands.ready));
      long start = System.nanoTime();
      Process sender = start(commands.send, Redirect.DISCARD);
      try {
        sender.waitFor(LIMIT_SECONDS, TimeUnit.SECONDS);
        boolean ended = receiver.waitFor(4, TimeUnit.SECONDS);
        long end = System.nanoTime();
        return ended && Files.exists(copy) && Contents.areSame(file, copy)
            ? new Times(
                (double) (end - start) / 1e9,
                (double) (end - launch) / 1e9,
                secondsOfChildren() - cpuBefore)
            : Times.LOST;
      } finally {
        sender.destroyForcibly().waitFor();
      }
    } finally {
      receiver.destroyForcibly().waitFor();
    }
  }

  /**
   * The processor time of this process's children that have ended, which Linux counts in
   * hundredths.
   */
  private static double secondsOfChildren() throws IOException {
    String stat = Files.readString(Path.of("/proc/self/stat"));
    String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
    return (double) (Long.parseLong(fields[13]) + Long.parseLong(fields[14])) / 100;
  }

  private static Process start(List<String> command, Redirect errors) throws IOException {
    return new ProcessBuilder(command)
        .redirectOutput(Redirect.DISCARD)
        .redirectError(errors)
        .start();
  }
}
