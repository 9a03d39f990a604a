package io.anyorder.cli.internal.command;

import static java.util.Objects.requireNonNull;

import io.anyorder.cli.internal.options.CodingOptions;
import io.anyorder.cli.internal.options.ConfigOptions;
import io.anyorder.cli.internal.options.EgressOptions;
import io.anyorder.cli.internal.options.InputOptions;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.options.MulticastOptions;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.report.ProgressDisplay;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.report.StatusOption;
import io.anyorder.cli.internal.report.Summaries;
import io.anyorder.cli.internal.status.SenderPage;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.warmup.WarmUp;
import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.sender.internal.SendChannel;
import io.anyorder.sender.internal.SendDaemon;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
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

  @Mixin private ConfigOptions config;
  @Mixin private InputOptions input;

  @Option(
      names = "--priority",
      paramLabel = "high|normal|low",
      description = "For a channel: higher goes first, and equals share (default: normal).")
  private FlowSettings.Priority priority = FlowSettings.Priority.NORMAL;

  @Mixin private CodingOptions coding;
  @Mixin private MulticastOptions multicast;

  @Mixin private EgressOptions egress;

  @Option(
      names = "--batch",
      paramLabel = "PACKETS",
      description = "The most packets handed to the kernel as one (default: 1; 64 above 250M).")
  private @Nullable Integer batch;

  @Option(
      names = "--final-status",
      paramLabel = "N",
      description =
          "Fail with N, not 1, if a restart would send PATHs again. For service managers.")
  private int finalStatus = Failure.FAILED;

  private BooleanSupplier hasSentPaths = () -> false;

  @Mixin private Reporting reporting;
  @Mixin private StatusOption statusPage;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (finalStatus < 1 || finalStatus > 255) {
      throw Failure.wrongCall("--final-status must be from 1 to 255");
    }
    LinkSettings link = coding.toLinkSettings(to);
    LinkSettings settings = batch == null ? link : link.withBatch(batch);
    Map<String, SendCommand> named = config.channels(SendCommand::new);
    if (!named.isEmpty() && input.isChosen()) {
      throw Failure.wrongCall("the file has channels, so each input belongs to one of them");
    }
    Map<String, SendCommand> channels = named.isEmpty() ? Map.of("", this) : named;
    Map<String, FlowPlan> plans = config.map(channels, (name, each) -> each.plan(name, settings));
    config.requireDistinct(channels, each -> each.input.claims());
    if (config.onlyChecks()) {
      reporting.say(config.describeChecked(named.size()));
      return 0;
    }
    List<Destination> destinations = new ArrayList<>();
    try {
      for (HostPort address : to) {
        destinations.add(new Destination(address.unresolved(), egress.source(), reporting));
      }
      List<InetSocketAddress> sentTo = destinations.stream().map(Destination::address).toList();
      List<InetSocketAddress> listened =
          config.map(channels, (name, each) -> each.input.udpAddresses()).values().stream()
              .flatMap(List::stream)
              .toList();
      if (!Collections.disjoint(listened, sentTo)) {
        throw Failure.wrongCall(
            "--udp-in and --to are the same, so it would relay its own packets");
      }
      Multicast groups = multicast.toSettings(listened, sentTo);
      boolean isMulticast = sentTo.stream().anyMatch(Multicast::isGroup);
      Map<String, SendChannel> ready =
          config.map(
              channels,
              (name, each) -> {
                Notices notices = reporting.about(name);
                List<Source> sources =
                    each.input.toSources(
                        name, groups, isMulticast, invocation.streams().in(), notices);
                return new SendChannel(requireNonNull(plans.get(name)), sources, notices);
              });
      var daemon =
          new SendDaemon(
              settings,
              List.copyOf(ready.values()),
              destinations,
              egress.toEgress(groups),
              reporting);
      if (channels.values().stream().anyMatch(each -> each.input.hasPaths())) {
        hasSentPaths = () -> daemon.counters().get(Counter.MESSAGES_SENT) > 0;
      }
      reporting.reportFrom(
          () -> Summaries.report(daemon.counters(), true, daemon.paths(), daemon.sourceCounters()));
      statusPage.serve(new SenderPage(daemon), reporting);
      reporting.showMessagesAsEvents();
      CompletableFuture<Void> stop = invocation.stopSignal().claim();
      if (!listened.isEmpty() && invocation.warmsUp()) {
        WarmUp.datagrams(settings.key() != null, settings.cipher(), stop::isDone);
      }
      return run(daemon, settings, stop) ? 0 : Failure.FAILED;
    } finally {
      destinations.forEach(Destination::close);
    }
  }

  /**
   * The exit status if this call has failed. Other inputs go on where they were after a restart.
   */
  public int failureStatus() {
    return hasSentPaths.getAsBoolean() ? finalStatus : Failure.FAILED;
  }

  @SuppressWarnings("try") // The display works on its own thread.
  private boolean run(SendDaemon daemon, LinkSettings settings, CompletableFuture<Void> stop)
      throws IOException, InterruptedException {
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
    Summaries.sentByChannel(daemon).forEach(reporting::say);
    if (batch == null && settings.packetsPerBatch() > 1) {
      reporting.say(
          "packets left in batches, which a shaper such as netem drops whole; --batch 1 avoids that");
    }
    Summaries.pathLines(daemon.paths()).forEach(reporting::say);
    return complete;
  }

  private FlowPlan plan(String channel, LinkSettings link) {
    if (!channel.isEmpty() && !input.isChosen()) {
      throw Failure.wrongCall("a channel needs an input, such as a folder or a socket");
    } else if (coding.rate() > link.rate()) {
      throw Failure.wrongCall("a channel's --rate caps it, so it cannot be above the link's");
    }
    return coding.toPlan(
        link.withRate(coding.rate()), new Label(input.content(), channel), priority);
  }
}
