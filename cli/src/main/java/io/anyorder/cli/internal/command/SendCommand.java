package io.anyorder.cli.internal.command;

import io.anyorder.cli.internal.options.CodingOptions;
import io.anyorder.cli.internal.options.EgressOptions;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.options.MulticastOptions;
import io.anyorder.cli.internal.options.RepeatOptions;
import io.anyorder.cli.internal.options.WatchOptions;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.report.ProgressDisplay;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.report.Summaries;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.warmup.WarmUp;
import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.sender.internal.SendDaemon;
import io.anyorder.sender.internal.connections.ConnectionSource;
import io.anyorder.sender.internal.files.PathSource;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.files.WatchSource;
import io.anyorder.sender.internal.source.LineSource;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.sender.internal.source.StreamSource;
import io.anyorder.sender.internal.source.UdpSource;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** Runs a {@link SendDaemon}. */
@Command(
    name = "send",
    description = "Send standard input, files, lines, datagrams or connections.")
public final class SendCommand implements Callable<Integer> {
  @ParentCommand private Invocation invocation;

  @Option(
      names = "--to",
      paramLabel = "HOST:PORT",
      required = true,
      converter = Converters.RemoteAddress.class,
      description = "The receiver, a group or a broadcast address. Repeat it for several paths.")
  private List<HostPort> to = new ArrayList<>();

  @Parameters(
      paramLabel = "PATH",
      description = "Files and folders. Without any, standard input is sent as a byte stream.")
  private List<Path> paths = new ArrayList<>();

  @Option(
      names = "--watch",
      paramLabel = "DIR",
      description = "Send each file in DIR once it is written, then move it to DIR/.sent.")
  private @Nullable Path watch;

  @Option(names = "--lines", description = "Send each line of standard input as a message.")
  private boolean lines;

  @Option(
      names = "--udp-in",
      paramLabel = "HOST:PORT",
      description = "Tunnel the datagrams that arrive on this address, or for this group.")
  private @Nullable HostPort udpIn;

  @Option(
      names = "--tcp-in",
      paramLabel = "HOST:PORT",
      description = "Carry each TCP connection that is made to this address.")
  private @Nullable HostPort tcpIn;

  @Option(
      names = "--unix-in",
      paramLabel = "PATH",
      description = "Carry each connection that is made to this Unix socket.")
  private @Nullable Path unixIn;

  @Mixin private WatchOptions watching;
  @Mixin private RepeatOptions repeat;

  @Mixin private CodingOptions coding;
  @Mixin private MulticastOptions multicast;

  @Mixin private EgressOptions egress;

  @Option(
      names = "--batch",
      paramLabel = "PACKETS",
      description = "The most packets handed to the kernel as one (default: 1; 64 above 250M).")
  private @Nullable Integer batch;

  @Mixin private Reporting reporting;

  @Override
  @SuppressWarnings("try") // The display works on its own thread.
  public Integer call() throws IOException, InterruptedException {
    LinkSettings settings =
        batch == null ? coding.toLinkSettings() : coding.toLinkSettings().withBatch(batch);
    List<Destination> destinations = new ArrayList<>();
    try {
      for (HostPort address : to) {
        destinations.add(new Destination(address.unresolved(), egress.source(), reporting));
      }
      List<InetSocketAddress> sentTo = destinations.stream().map(Destination::address).toList();
      List<InetSocketAddress> listened = udpIn == null ? List.of() : List.of(udpIn.resolve());
      if (!Collections.disjoint(listened, sentTo)) {
        throw Failure.wrongCall(
            "--udp-in and --to are the same, so it would relay its own packets");
      }
      Multicast groups = multicast.toSettings(listened, sentTo);
      Source source = source(groups, sentTo.stream().anyMatch(Multicast::isGroup));
      FlowPlan plan = coding.toPlan(settings, source.content());
      var daemon = new SendDaemon(plan, destinations, egress.toEgress(groups), source, reporting);
      reporting.reportFrom(
          () -> Summaries.report(daemon.counters(), true, daemon.paths(), source.counters()));
      CompletableFuture<Void> stop = invocation.stopSignal().claim();
      if (udpIn != null && invocation.warmsUp()) {
        WarmUp.datagrams(settings.key() != null, settings.cipher(), stop::isDone);
      }
      reporting.sayKernel();
      long start = System.nanoTime();
      boolean complete;
      try (var display =
          new ProgressDisplay(
              "sent", daemon::progress, reporting, invocation.streams().errorIsTerminal())) {
        complete = daemon.run(stop);
      }
      Duration time = Duration.ofNanos(System.nanoTime() - start);
      reporting.say(Summaries.sent(daemon.counters(), daemon.contentBytes(), time));
      if (batch == null && settings.packetsPerBatch() > 1) {
        reporting.say(
            "packets left in batches, which a shaper such as netem drops whole; --batch 1 avoids that");
      }
      Summaries.pathLines(daemon.paths()).forEach(reporting::say);
      return complete ? 0 : Failure.FAILED;
    } finally {
      destinations.forEach(Destination::close);
    }
  }

  private Source source(Multicast groups, boolean isMulticast) throws IOException {
    long inputs = Stream.of(watch, udpIn, tcpIn, unixIn).filter(Objects::nonNull).count();
    if (inputs + (paths.isEmpty() ? 0 : 1) + (lines ? 1 : 0) > 1) {
      throw Failure.wrongCall(
          "choose one input: paths, --watch, --lines, --udp-in, --tcp-in or --unix-in");
    }
    boolean hasPaths = !paths.isEmpty() && !paths.equals(List.of(Path.of("-")));
    Repeats repeats = repeat.toRepeats(hasPaths, watch != null, isMulticast);
    if (udpIn != null) {
      return new UdpSource(udpIn.resolve(), groups, reporting::listeningOn, reporting);
    } else if (tcpIn != null) {
      return new ConnectionSource(tcpIn.resolve(), reporting);
    } else if (unixIn != null) {
      return new ConnectionSource(UnixDomainSocketAddress.of(unixIn), reporting);
    } else if (watch != null) {
      return new WatchSource(watching.toSettings(watch), repeats, reporting);
    } else if (lines) {
      return new LineSource(invocation.streams().in(), reporting);
    }
    return hasPaths
        ? new PathSource(paths, repeat.only(), repeats, reporting)
        : new StreamSource(invocation.streams().in());
  }
}
