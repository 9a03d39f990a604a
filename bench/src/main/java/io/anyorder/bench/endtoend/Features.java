package io.anyorder.bench.endtoend;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Times each kind of one-way transfer with fresh processes, so that the slowest stands out. */
final class Features extends Run {
  private static final Duration LIMIT = Duration.ofMinutes(10);

  /** How the input reaches the sender. */
  private enum Entry {
    PATH,
    STANDARD_INPUT,
    CONNECTION
  }

  private record Feature(String name, Entry entry, String options) {}

  private static final List<Feature> FEATURES =
      List.of(
          new Feature("file", Entry.PATH, ""),
          new Feature("chacha20", Entry.PATH, "--cipher chacha20"),
          new Feature("compress", Entry.PATH, "--compress"),
          new Feature("confirm", Entry.PATH, "--confirm"),
          new Feature("outage", Entry.PATH, "--outage 200ms"),
          new Feature("stream", Entry.STANDARD_INPUT, ""),
          new Feature("lines", Entry.STANDARD_INPUT, "--lines"),
          new Feature("compressed-lines", Entry.STANDARD_INPUT, "--lines --compress"),
          new Feature("connection", Entry.CONNECTION, ""),
          new Feature("socket-lines", Entry.CONNECTION, "--lines"));

  Features() {
    super(
        "features",
        "each kind of transfer with a key over loopback, on a small and a large log",
        "sizes=100KiB,2GiB rate=2G only=all");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    Path key = rig.key();
    for (String size : parameters.text("sizes").split(",", -1)) {
      Path log = writeLog(rig.path("log"), Parameters.parseBytes(size));
      for (Feature feature : FEATURES) {
        if (List.of("all", feature.name).contains(parameters.text("only"))) {
          List<Object> options =
              new ArrayList<>(List.of("--key", key, "--rate", parameters.text("rate")));
          Pattern.compile(" ")
              .splitAsStream(feature.options)
              .filter(word -> !word.isEmpty())
              .forEach(options::add);
          transfer(feature, feature.name + ", " + size, options, log, rig, figures);
        }
      }
    }
  }

  private static void transfer(
      Feature feature, String name, List<Object> options, Path log, Rig rig, Figures figures)
      throws Exception {
    Path inbox = Files.createTempDirectory(rig.path(""), "inbox-");
    Daemon receiver =
        rig.start(
            "receive", "--listen", Rig.ANY_PORT, "--once", "--key", rig.key(), "--out", inbox);
    options.addAll(List.of("--to", receiver.address()));
    options.addAll(
        switch (feature.entry) {
          case PATH -> List.of(log);
          case STANDARD_INPUT -> List.of();
          case CONNECTION -> List.of("--tcp-in", Rig.ANY_PORT);
        });
    long start = System.nanoTime();
    Daemon sender = rig.start("send", options);
    feed(sender, feature.entry, log);
    boolean isWhole = sender.await(LIMIT) == 0 && receiver.await(LIMIT) == 0;
    figures.note(name, (double) (System.nanoTime() - start) / 1e9, "s");
    figures.note(name + ", processor", sender.cpuSeconds() + receiver.cpuSeconds(), "s");
    figures.note(
        name + ", the larger end", Math.max(sender.peakRssMib(), receiver.peakRssMib()), "MiB");
    try (Stream<Path> files = Files.list(inbox)) {
      for (Path copy : files.filter(Files::isRegularFile).toList()) {
        figures.require(name + ", exact", isWhole && Contents.areSame(log, copy));
        Files.delete(copy);
        return;
      }
    }
    figures.require(name + ", arrived", false);
  }

  private static void feed(Daemon sender, Entry entry, Path log) throws Exception {
    if (entry == Entry.STANDARD_INPUT) {
      try (OutputStream in = sender.input()) {
        Files.copy(log, in);
      }
    } else if (entry == Entry.CONNECTION) {
      try (Socket client = new Socket()) {
        client.connect(sender.socketAddress());
        Files.copy(log, client.getOutputStream());
        client.shutdownOutput();
        // The sender closes its side when it has read everything.
        client.getInputStream().readAllBytes();
      }
      sender.stop();
    }
  }

  private static Path writeLog(Path path, long size) throws IOException {
    var random = new SplittableRandom(size);
    try (BufferedWriter out = Files.newBufferedWriter(path, US_ASCII)) {
      for (long written = 0; written < size; ) {
        String line =
            "pump-"
                + random.nextInt(500)
                + " pressure="
                + random.nextInt(100_000)
                + " trace="
                + Long.toHexString(random.nextLong())
                + " ok".repeat(random.nextInt(40))
                + "\n";
        out.write(line);
        written += line.length();
      }
    }
    return path;
  }
}
