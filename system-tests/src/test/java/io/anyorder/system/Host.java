package io.anyorder.system;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.DoublePredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A network namespace of its own, whose commands run in the test's folder. */
final class Host {
  private static final Path CHECKOUT = Path.of("..").toAbsolutePath().normalize();

  private final String name = "anyorder-" + UUID.randomUUID().toString().substring(0, 8);
  private final Path folder;
  private final List<Job> jobs = new ArrayList<>();

  Host(Path folder) throws Exception {
    this.folder = folder;
    launch("ip", "netns", "add", name).endsWith(0);
    run("ip link set lo up; echo 0 > /proc/sys/net/ipv6/conf/default/accept_dad");
  }

  String name() {
    return name;
  }

  /** Starts one command, which may have redirections. */
  Job start(String command) throws IOException {
    // A shell's background jobs inherit an ignored SIGINT, and could then not be sent one.
    return launch(
        "env", "--default-signal", "ip", "netns", "exec", name, "sh", "-c", "exec " + command);
  }

  /** Runs a script that must succeed, and returns its output. */
  String run(String script) throws Exception {
    return launch("ip", "netns", "exec", name, "sh", "-ec", script)
        .endInput()
        .endsWith(0)
        .out()
        .strip();
  }

  /** Waits until a metric of the daemon with this port meets the condition. */
  void awaitMetric(int port, String name, DoublePredicate condition) throws Exception {
    Job.await(
        () -> name,
        () -> {
          Matcher value =
              Pattern.compile("(?m)^anyorder_" + name + " (.+)").matcher(get(port, "/metrics"));
          return value.find() && condition.test(Double.parseDouble(value.group(1)));
        });
  }

  /** The HTTP response of a server on this host, with its status line. */
  String get(int port, String path) throws Exception {
    return run(
        "printf 'GET %s HTTP/1.0\\r\\n\\r\\n' | socat -t 5 - TCP:127.0.0.1:%d,shut-none"
            .formatted(path, port));
  }

  /** Applies an nftables rule to all that arrives. */
  void filter(String rule) throws Exception {
    run(
        "nft 'add table inet link; add chain inet link in { type filter hook prerouting priority -300; };"
            + " add rule inet link in "
            + rule
            + "'");
  }

  /** The packets that the first rule with a counter has seen. */
  long counted() throws Exception {
    return Long.parseLong(
        run("nft list ruleset").replaceFirst("(?s).*?counter packets (\\d+).*", "$1"));
  }

  private Job launch(String... command) throws IOException {
    var builder = new ProcessBuilder(command).directory(folder.toFile());
    builder.environment().keySet().removeIf(variable -> variable.startsWith("ANYORDER_"));
    builder
        .environment()
        .merge("PATH", CHECKOUT.resolve("bin").toString(), (rest, ours) -> ours + ":" + rest);
    Job job = new Job(builder, Files.createDirectories(folder.resolve(".logs")));
    jobs.add(job);
    return job;
  }

  void remove() throws Exception {
    for (Job job : jobs) {
      job.kill();
    }
    launch("ip", "netns", "delete", name).endsWith(0);
  }
}
