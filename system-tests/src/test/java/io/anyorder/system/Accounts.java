package io.anyorder.system;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Two hosts, and a receiver that keeps a missing list, an event file and metrics. */
abstract class Accounts extends TwoHosts {
  static final String SEND_ASKING = "anyorder send --no-key --to 10.98.0.2:9000 ";

  /** As on a one-way link, where a loss stays one. */
  static final String SEND = SEND_ASKING + "--adapt=false ";

  static final String LISTEN = "anyorder receive --no-key --listen :9000 --metrics 127.0.0.1:9100 ";

  Job receive(String options) throws Exception {
    return far.start(LISTEN + "--out inbox --missing list --events events " + options).listening();
  }

  void beginOutage() throws Exception {
    far.filter("udp dport 9000 drop");
  }

  void dropPackets(int first, int last) throws Exception {
    far.filter("udp dport 9000 numgen inc mod 100000000 %d-%d drop".formatted(first, last));
  }

  void endOutage() throws Exception {
    far.run("nft flush ruleset");
  }

  /** Waits until the receiver has had no packet for this long. */
  void awaitSilence(int seconds) throws Exception {
    awaitGauge("seconds_since_last_packet", seconds);
  }

  /** Asks only four times a second, since each question starts processes. */
  void awaitGauge(String name, double least) throws Exception {
    Job.await(
        () -> name + " of " + least,
        () -> {
          Thread.sleep(250);
          return far.get(9100, "/metrics")
              .lines()
              .filter(line -> line.startsWith("anyorder_" + name + " "))
              .anyMatch(line -> Double.parseDouble(line.split(" ")[1]) >= least);
        });
  }

  List<String> lines(String name) throws IOException {
    Path file = folder.resolve(name);
    return Files.exists(file) ? Files.readAllLines(file) : List.of();
  }

  List<String> missing() throws IOException {
    return lines("list").stream().filter(line -> !line.startsWith("#")).toList();
  }

  void awaitMissing(String... expected) throws Exception {
    Job.await(
        () -> List.of(expected) + " in place of " + lines("list"),
        () -> missing().equals(List.of(expected)));
  }

  List<String> events(String name) throws IOException {
    return lines("events").stream().filter(line -> line.contains('"' + name + '"')).toList();
  }
}
