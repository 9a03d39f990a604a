package io.anyorder.cli.internal.command;

import static java.util.Objects.requireNonNull;

import io.anyorder.cli.internal.events.EventLog;
import io.anyorder.cli.internal.options.AgreedOptions;
import io.anyorder.cli.internal.options.ConfigOptions;
import io.anyorder.cli.internal.options.EventOptions;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.options.MulticastOptions;
import io.anyorder.cli.internal.options.OutputOptions;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.report.Advice;
import io.anyorder.cli.internal.report.Health;
import io.anyorder.cli.internal.report.ProgressDisplay;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.report.StatusOption;
import io.anyorder.cli.internal.report.Summaries;
import io.anyorder.cli.internal.status.ReceiverPage;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.warmup.WarmUp;
import io.anyorder.common.internal.network.Destination;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.receiver.internal.ReceiveDaemon;
import io.anyorder.receiver.internal.ReceiveOptions;
import io.anyorder.receiver.internal.Targets;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.report.Meters;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** Runs a {@link ReceiveDaemon}. */
@Command(name = "receive", description = "Receive to standard output, a folder or a socket.")
public final class ReceiveCommand implements Callable<Integer> {

  /** Leaves the codec over 1 MiB beside the output's queue. */
  private static final long MIN_MEMORY = 2 << 20;

  /** Below this a pause of a few milliseconds loses packets, so the cap is worth a word at once. */
  private static final int SMALL_SOCKET_BUFFER = 1 << 20;

  @ParentCommand private Invocation invocation;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      required = true,
      description =
          "An address or multicast group; may repeat. :PORT is every address, port 0 any free port.")
  private List<HostPort> listen = new ArrayList<>();

  @Mixin private MulticastOptions multicast;

  @Mixin private ConfigOptions config;
  @Mixin private OutputOptions output;

  @Option(names = "--once", description = "End after one sender's flow.")
  private boolean once;

  @Option(
      names = "--wait",
      paramLabel = "DURATION",
      description = "Give up a gap after this long without progress on it (default: 2s).")
  private @Nullable Duration wait;

  @Option(
      names = "--timeout",
      paramLabel = "DURATION",
      description = "End with status 1 after this long without a valid packet.")
  private @Nullable Duration timeout;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      converter = Converters.Size.class,
      description = "The cap on buffered data (default: 256MiB, or half the heap).")
  private long memory = ReceiverSettings.defaultMemory();

  @Option(names = "--silent", description = "Never send a report, even to a sender that asks.")
  private boolean silent;

  @Mixin private AgreedOptions agreed;
  @Mixin private EventOptions eventOptions;
  @Mixin private Reporting reporting;
  @Mixin private StatusOption statusPage;

  @Override
  public Integer call() throws IOException, InterruptedException {
    checkOptions();
    ReceiverSettings codec =
        new ReceiverSettings()
            .key(agreed.key("--listen", listen))
            .code(agreed.code())
            .silent(silent);
    Optional.ofNullable(wait).ifPresent(codec::gapWait);
    Map<String, OutputOptions> outputs = outputs();
    if (config.onlyChecks()) {
      reporting.say(
          config.describeChecked(
              (int) outputs.keySet().stream().filter(name -> !name.isEmpty()).count()));
      return 0;
    }
    List<InetSocketAddress> addresses = new ArrayList<>();
    for (HostPort address : listen) {
      addresses.add(address.resolve());
    }
    if (outputs.values().stream().anyMatch(OutputOptions::isFolder)) {
      invocation.stopSignal().ignoreHangupWhileTerminalLasts();
    }
    CompletableFuture<Void> stop = invocation.stopSignal().claim();
    Map<String, Optional<Destination>> peers =
        config.map(outputs, (name, each) -> each.openDestination(reporting.about(name)));
    try (EventLog events = eventOptions.open(reporting)) {
      List<InetSocketAddress> sentTo =
          outputs.entrySet().stream()
              .filter(each -> each.getValue().isUdp())
              .flatMap(each -> requireNonNull(peers.get(each.getKey())).stream())
              .map(Destination::address)
              .toList();
      Multicast groups = multicast.toSettings(addresses, sentTo);
      var targets =
          new Targets(
              config.map(
                  outputs,
                  (name, each) ->
                      each.toTarget(
                          requireNonNull(peers.get(name)), groups, invocation.streams().out())),
              output.otherChannels());
      Path state = output.stateFolder(invocation.environment()).orElse(null);
      if (state == null) {
        reporting.warn("a restart will forget what was delivered; set XDG_STATE_HOME to a folder");
      }
      var options =
          new ReceiveOptions(
              addresses, groups, targets, codec, memory, once, timeout, events, state);
      var daemon = new ReceiveDaemon(options, reporting);
      if (invocation.warmsUp()) {
        warmUp(daemon, codec.key() != null);
      }
      return run(daemon, events, stop) ? 0 : Failure.FAILED;
    } finally {
      peers.values().forEach(peer -> peer.ifPresent(Destination::close));
    }
  }

  /** The daemon takes real packets meanwhile, and the first of them ends the warm-up. */
  private void warmUp(ReceiveDaemon daemon, boolean isKeyed) throws InterruptedException {
    BooleanSupplier isLive = () -> daemon.counters().get(Counter.PACKETS_RECEIVED) > 0;
    if (output.isUdp()) {
      WarmUp.datagrams(isKeyed, CipherSuite.AES, isLive);
    } else {
      WarmUp.bulk(isKeyed, isLive);
    }
    if (!isLive.getAsBoolean()) {
      // Moves the daemon's reserved memory to the old generation while no packet has to wait.
      System.gc();
    }
  }

  /** The outputs by channel. The empty name is for flows without one, if those have a place. */
  private Map<String, OutputOptions> outputs() throws IOException {
    Map<String, ReceiveCommand> named = config.channels(ReceiveCommand::new);
    if (once && !named.isEmpty()) {
      throw Failure.wrongCall("--once ends after one flow, so it does not go with channels");
    }
    Map<String, OutputOptions> outputs = new LinkedHashMap<>();
    output.checked("", output);
    if (named.isEmpty() || output.isChosen()) {
      outputs.put("", output);
    }
    outputs.putAll(config.map(named, (name, each) -> each.output.checked(name, output)));
    config.requireDistinct(outputs, OutputOptions::claims);
    return outputs;
  }

  private void checkOptions() {
    long heap = Runtime.getRuntime().maxMemory();
    if (timeout != null && timeout.isZero()) {
      throw Failure.wrongCall("--timeout must be above 0; leave it out to wait for ever");
    } else if (memory < MIN_MEMORY) {
      throw Failure.wrongCall("--memory must be at least 2MiB");
    } else if (memory > heap) {
      throw Failure.wrongCall(
          "--memory is above the JVM's heap of %d MiB; lower it, or raise -Xmx in JAVA_OPTS"
              .formatted(heap >> 20));
    }
  }

  @SuppressWarnings("try") // The display works on its own thread.
  private boolean run(ReceiveDaemon daemon, EventLog events, CompletableFuture<Void> stop)
      throws IOException, InterruptedException {
    // The kernel grants every socket the same buffer, so one speaks for all.
    UdpEndpoint endpoint = daemon.sockets().endpoints().get(0);
    reporting.watchLink(() -> Health.of(daemon.link()));
    reporting.reportFrom(() -> report(daemon, events));
    statusPage.serve(new ReceiverPage(daemon), reporting);
    daemon.sockets().endpoints().forEach(each -> reporting.listeningOn(each.localAddress()));
    reporting.sayKernel();
    if (endpoint.receiveBufferBytes() < SMALL_SOCKET_BUFFER) {
      endpoint.receiveBufferAdvice().ifPresent(reporting::warn);
    }
    try (var display =
        new ProgressDisplay(
            "received", daemon::progress, reporting, invocation.streams().errorIsTerminal())) {
      return daemon.run(stop);
    } finally {
      Summaries.received(daemon.counters(), daemon.status(), daemon.channels().values())
          .forEach(reporting::say);
      Summaries.receivedByChannel(daemon.channels()).forEach(reporting::say);
      Summaries.pathLines(daemon.sockets().counters()).forEach(reporting::say);
      long kernelDrops = daemon.sockets().kernelDrops().orElse(0);
      if (kernelDrops > 0 && daemon.status().get(OutputCounter.STALLS) == 0) {
        reporting.warn("this machine dropped packets that it had no time to read; lower --rate");
        endpoint.receiveBufferAdvice().ifPresent(reporting::say);
      }
      if (daemon.status().hasLostData() || daemon.status().hasFailed()) {
        Advice.afterLoss(daemon.counters(), daemon.status(), daemon.lossCauses(), kernelDrops)
            .ifPresent(reporting::warn);
      }
    }
  }

  private static Map<String, Long> report(ReceiveDaemon daemon, EventLog events) {
    Map<String, Long> more = daemon.status().counters();
    daemon.sockets().kernelDrops().ifPresent(drops -> more.put("kernel_drops", drops));
    daemon
        .channels()
        .forEach(
            (name, status) -> {
              Map<String, Long> own = status.counters();
              own.put("bytes_delivered", status.get(OutputCounter.BYTES_DELIVERED));
              own.put("losses", status.get(OutputCounter.LOSSES));
              own.put("failed", status.hasFailed() ? 1L : 0L);
              own.remove("flows_unplaced");
              own.forEach((key, value) -> more.put(Meters.channelKey(name, key), value));
            });
    more.put("events_failed", events.failed());
    more.put(Meters.SILENCE, daemon.link().silence(System.nanoTime()).toSeconds());
    more.put(Meters.BUFFERED_BYTES, daemon.bufferedBytes());
    return Summaries.report(daemon.counters(), false, daemon.sockets().counters(), more);
  }
}
