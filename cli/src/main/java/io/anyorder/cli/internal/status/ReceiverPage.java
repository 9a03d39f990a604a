package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.status.Reading.Total;
import io.anyorder.cli.internal.status.Verdict.Level;
import io.anyorder.common.internal.network.PathCounters;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.LinkMonitor;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.receiver.internal.ReceiveDaemon;
import io.anyorder.receiver.internal.output.MissingFiles;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.transport.internal.socket.Addresses;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What {@code receive} shows. */
public record ReceiverPage(ReceiveDaemon daemon) implements StatusSource {
  /** The alert AnyorderParityNearlySpent has the same limit. */
  private static final double NEARLY_LOST_SHARE = 0.01;

  @Override
  public String command() {
    return "receive";
  }

  @Override
  public Reading read() {
    Counters counters = daemon.counters();
    Map<String, Long> bytes = new LinkedHashMap<>();
    outputsInUse()
        .forEach(
            (name, status) ->
                bytes.put(name.isEmpty() ? "data" : "channel " + name, status.arrivedBytes.sum()));
    long now = System.nanoTime();
    return new Reading(
        bytes,
        Map.of(
            Total.EXPECTED, counters.get(Counter.PACKETS_EXPECTED),
            Total.MISSING, counters.get(Counter.PACKETS_MISSING),
            // The window code has no blocks, so its parity is not known.
            Total.CODED,
                counters.get(Counter.PARITY_EXPECTED) == 0
                    ? 0
                    : counters.get(Counter.PACKETS_EXPECTED),
            Total.PARITY, counters.get(Counter.PARITY_EXPECTED),
            Total.BLOCKS, counters.get(Counter.BLOCKS_VERIFIED),
            Total.BLOCKS_NEARLY_LOST, counters.get(Counter.BLOCKS_NEARLY_LOST),
            Total.BEYOND_PARITY,
                counters.get(Counter.MESSAGES_LOST) + counters.get(Counter.MESSAGES_RESTORED),
            Total.KERNEL_DROPS, daemon.sockets().kernelDrops().orElse(0),
            Total.LOST,
                daemon.status().get(OutputCounter.LOSSES)
                    + daemon.status().get(OutputCounter.FILES_LOST)),
        daemon.link().isUp(now) ? Duration.ZERO : daemon.link().silence(now));
  }

  @Override
  public List<Verdict> verdicts(Recent recent) {
    return List.of(link(), missing(recent), margin(recent));
  }

  @Override
  public List<Row> rows() {
    List<Row> rows = new ArrayList<>();
    outputsInUse().forEach((name, status) -> addRows(name, status, rows));
    List<PathCounters> paths = daemon.sockets().counters();
    for (int i = 0; i < paths.size(); i++) {
      rows.add(
          new Row("paths")
              .with("path", i + 1)
              .withName("address", Addresses.format(paths.get(i).address()))
              .with("packets", paths.get(i).packets())
              .with("bytes", paths.get(i).bytes()));
    }
    return rows;
  }

  @Override
  public Optional<Iterable<byte[]>> missingList(String channel) {
    return Optional.ofNullable(daemon.outputs().get(channel))
        .flatMap(ReceiveStatus::missingFiles)
        .map(MissingFiles::list);
  }

  /** Beside named channels, the output for flows without a name counts only once it is used. */
  private Map<String, ReceiveStatus> outputsInUse() {
    Map<String, ReceiveStatus> outputs = daemon.outputs();
    ReceiveStatus unnamed = outputs.get("");
    boolean isUnused =
        unnamed != null
            && unnamed.arrivedBytes.sum() + unnamed.get(OutputCounter.FILES_MISSING) == 0;
    return isUnused && outputs.size() > 1 ? daemon.channels() : outputs;
  }

  private static void addRows(String channel, ReceiveStatus status, List<Row> rows) {
    long missing = status.get(OutputCounter.FILES_MISSING);
    String state =
        status.hasFailed()
            ? "stopped"
            : missing > 0 ? "files missing" : status.hasLostData() ? "lost data" : "ok";
    rows.add(
        new Row("channels")
            .with("channel", channel)
            .with("state", state)
            .with("delivered", status.get(OutputCounter.BYTES_DELIVERED))
            .with("files", status.get(OutputCounter.FILES_RECEIVED))
            .with("missing", missing));
    status.incomingFiles().forEach(file -> rows.add(Row.of(channel, file)));
    if (missing > 0) {
      rows.add(
          new Row("missing")
              .with("channel", channel)
              .with("count", missing)
              .withName(
                  "names", status.missingFiles().map(MissingFiles::firstNames).orElse(List.of())));
    }
  }

  private Verdict link() {
    LinkMonitor link = daemon.link();
    long now = System.nanoTime();
    String silence = Figures.duration(Duration.ofSeconds(link.silence(now).toSeconds()));
    if (!link.hasHeard()) {
      return (link.isUp(now) ? Level.UNKNOWN : Level.BAD)
          .says(
              "No sender has been heard",
              daemon.counters().get(Counter.PACKETS_RECEIVED) == 0
                  ? "No packet has come since the start, " + silence + " ago."
                  : "Packets come, but none is valid. Check that both ends have the same key.");
    }
    return link.isUp(now)
        ? Level.GOOD.says("The link is alive", "Valid packets are arriving.")
        : Level.BAD.says(
            "The link is silent", "No packet for " + silence + ". The link or the sender is down.");
  }

  private Verdict missing(Recent recent) {
    ReceiveStatus status = daemon.status();
    long files = status.get(OutputCounter.FILES_MISSING);
    if (daemon.outputs().values().stream().anyMatch(ReceiveStatus::hasFailed)) {
      return Level.BAD.says(
          "An output has stopped", "All that comes for it is lost. The log has the cause.");
    } else if (files > 0) {
      return Level.BAD.says(
          Figures.count(files, "file") + (files == 1 ? " is" : " are") + " missing",
          "Send the files that are listed below again.");
    } else if (!status.hasLostData()) {
      return recent.to().outage().isZero() && daemon.link().hasHeard()
          ? Level.GOOD.says(
              "Nothing is missing",
              Figures.bytes(daemon.deliveredBytes()) + " delivered since the start.")
          : Level.UNKNOWN.says(
              "No loss is known",
              "What is sent meanwhile can show as missing only when the sender is heard.");
    }
    return recent.count(Total.LOST) > 0
        ? Level.BAD.says("Data was lost", "The events below say what was lost.")
        : Level.WARNING.says(
            "Data was lost earlier", "No loss was reported in the last 15 minutes.");
  }

  private static Verdict margin(Recent recent) {
    if (recent.count(Total.EXPECTED) == 0) {
      return Level.UNKNOWN.says("Not known yet", "No packets were counted in the last 15 minutes.");
    }
    String loss =
        "In the last 15 minutes the link lost "
            + recent.percent(Total.MISSING, Total.EXPECTED)
            + " of the packets"
            + (recent.count(Total.PARITY) > 0 && recent.count(Total.BEYOND_PARITY) == 0
                ? ", and the parity could repair " + recent.percent(Total.PARITY, Total.CODED) + "."
                : ".");
    if (recent.count(Total.KERNEL_DROPS) > 0) {
      return Level.WARNING.says(
          "This host drops packets",
          loss + " Raise net.core.rmem_max, or lower the sender's --rate.");
    } else if (recent.count(Total.BEYOND_PARITY) > 0 || recent.count(Total.LOST) > 0) {
      return (recent.count(Total.LOST) > 0 ? Level.BAD : Level.WARNING)
          .says(
              recent.count(Total.BEYOND_PARITY) > 0
                  ? "The parity was not always enough"
                  : "There was a loss",
              loss);
    } else if ((double) recent.count(Total.BLOCKS_NEARLY_LOST)
        > NEARLY_LOST_SHARE * (double) recent.count(Total.BLOCKS)) {
      return Level.WARNING.says("Little parity to spare", loss + " Raise the sender's --loss.");
    }
    return Level.GOOD.says(
        recent.count(Total.PARITY) > 0 ? "Parity to spare" : "All loss was repaired", loss);
  }
}
