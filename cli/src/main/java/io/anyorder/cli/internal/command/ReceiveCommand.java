package io.anyorder.cli.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.cli.internal.events.EventLog;
import io.anyorder.cli.internal.options.AgreedOptions;
import io.anyorder.cli.internal.options.EventOptions;
import io.anyorder.cli.internal.options.FolderStoreOptions;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.options.MulticastOptions;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.report.Advice;
import io.anyorder.cli.internal.report.ProgressDisplay;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.report.Summaries;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.warmup.WarmUp;
import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.network.Egress;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.receiver.internal.ReceiveDaemon;
import io.anyorder.receiver.internal.ReceiveOptions;
import io.anyorder.receiver.internal.connections.ConnectionTarget;
import io.anyorder.receiver.internal.files.FolderStore;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.StandardOutput;
import io.anyorder.receiver.internal.output.StoreTarget;
import io.anyorder.receiver.internal.output.Target;
import io.anyorder.receiver.internal.output.UdpTarget;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.report.Meters;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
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

  /** The JDK's limit on Linux. */
  private static final int MAX_SOCKET_PATH_BYTES = 106;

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

  @Option(names = "--out", paramLabel = "DIR", description = "Write files below DIR.")
  private @Nullable Path out;

  @Option(
      names = "--udp-out",
      paramLabel = "HOST:PORT",
      converter = Converters.RemoteAddress.class,
      description = "Send each message on as a datagram, as soon as it arrives.")
  private @Nullable HostPort udpOut;

  @Option(
      names = "--tcp-out",
      paramLabel = "HOST:PORT",
      converter = Converters.RemoteAddress.class,
      description = "Make a TCP connection to this address for each one that is carried.")
  private @Nullable HostPort tcpOut;

  @Option(names = "--unix-out", paramLabel = "PATH", description = "The same, to a Unix socket.")
  private @Nullable Path unixOut;

  @Option(names = "--once", description = "End after one sender's flow.")
  private boolean once;

  @Mixin private FolderStoreOptions files;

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

  @Override
  public Integer call() throws IOException, InterruptedException {
    checkOptions();
    ReceiverSettings codec =
        new ReceiverSettings().key(agreed.key()).code(agreed.code()).silent(silent);
    Optional.ofNullable(wait).ifPresent(codec::gapWait);
    List<InetSocketAddress> addresses = new ArrayList<>();
    for (HostPort address : listen) {
      addresses.add(address.resolve());
    }
    if (out != null) {
      invocation.stopSignal().ignoreHangupWhileTerminalLasts();
    }
    CompletableFuture<Void> stop = invocation.stopSignal().claim();
    HostPort onward = udpOut != null ? udpOut : tcpOut;
    try (EventLog events = eventOptions.open(reporting);
        var peer = onward == null ? null : new Destination(onward.unresolved(), null, reporting)) {
      Destination tunnel = udpOut != null ? peer : null;
      Multicast groups =
          multicast.toSettings(addresses, tunnel == null ? List.of() : List.of(tunnel.address()));
      Target target =
          tunnel != null ? new UdpTarget(tunnel, new Egress(null, 0, groups)) : storeTarget(peer);
      var options =
          new ReceiveOptions(addresses, groups, target, codec, memory, once, timeout, events);
      var daemon = new ReceiveDaemon(options, reporting);
      if (invocation.warmsUp()) {
        warmUp(daemon, codec.key() != null);
      }
      return run(daemon, events, stop) ? 0 : Failure.FAILED;
    }
  }

  /** The daemon takes real packets meanwhile, and the first of them ends the warm-up. */
  private void warmUp(ReceiveDaemon daemon, boolean isKeyed) throws InterruptedException {
    BooleanSupplier isLive = () -> daemon.counters().get(Counter.PACKETS_RECEIVED) > 0;
    if (udpOut != null) {
      WarmUp.datagrams(isKeyed, CipherSuite.AES, isLive);
    } else {
      WarmUp.bulk(isKeyed, isLive);
    }
    if (!isLive.getAsBoolean()) {
      // Moves the daemon's reserved memory to the old generation while no packet has to wait.
      System.gc();
    }
  }

  private StoreTarget storeTarget(@Nullable Destination tcpPeer) {
    if (tcpPeer != null) {
      return new ConnectionTarget(tcpPeer::address);
    } else if (unixOut != null) {
      if (unixOut.toString().getBytes(UTF_8).length > MAX_SOCKET_PATH_BYTES) {
        throw Failure.wrongCall(
            "--unix-out: the path of a socket has at most " + MAX_SOCKET_PATH_BYTES + " bytes");
      }
      var socket = UnixDomainSocketAddress.of(unixOut);
      return new ConnectionTarget(() -> socket);
    }
    Path folder = out;
    return folder != null
        ? (plan, status, counters) -> new FolderStore(folder, files.toOptions(), status, counters)
        : (plan, status, counters) -> new StandardOutput(invocation.streams().out(), status);
  }

  private void checkOptions() {
    long heap = Runtime.getRuntime().maxMemory();
    if (Stream.of(out, udpOut, tcpOut, unixOut).filter(Objects::nonNull).count() > 1) {
      throw Failure.wrongCall("choose one output: --out, --udp-out, --tcp-out or --unix-out");
    } else if (out == null && files.listsMissing()) {
      throw Failure.wrongCall("--missing needs --out");
    } else if (timeout != null && timeout.isZero()) {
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
    reporting.watchLink(daemon.link());
    reporting.reportFrom(() -> report(daemon, events));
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
      Summaries.received(daemon.counters(), daemon.status(), daemon.deliveredBytes())
          .forEach(reporting::say);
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
    more.put("events_failed", events.failed());
    more.put(Meters.SILENCE, daemon.link().silence(System.nanoTime()).toSeconds());
    more.put(Meters.BUFFERED_BYTES, daemon.bufferedBytes());
    return Summaries.report(daemon.counters(), false, daemon.sockets().counters(), more);
  }
}
