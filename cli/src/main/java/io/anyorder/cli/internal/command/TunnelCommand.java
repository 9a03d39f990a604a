package io.anyorder.cli.internal.command;

import static java.util.Objects.requireNonNull;

import io.anyorder.cli.internal.options.Environment;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.options.KeyOption;
import io.anyorder.cli.internal.options.TunnelLinkOptions;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.warmup.WarmUp;
import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.transport.internal.report.Meters;
import io.anyorder.tunnel.internal.TunnelClient;
import io.anyorder.tunnel.internal.TunnelEnd;
import io.anyorder.tunnel.internal.TunnelServer;
import io.anyorder.tunnel.internal.session.SessionSettings;
import io.anyorder.tunnel.internal.session.TunnelContext;
import io.anyorder.tunnel.internal.session.TunnelCounter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

/** Runs one end of a two-way tunnel until a signal stops it. */
@Command(name = "tunnel", description = "Carry UDP both ways over a bad link, as under a VPN.")
public final class TunnelCommand implements Callable<Integer> {
  /** WireGuard's header and tag. */
  private static final int WIREGUARD_OVERHEAD = 32;

  /** A ceiling, not a pace: the programs inside set that. */
  private static final long DEFAULT_RATE = 1_000_000_000;

  private static final List<String> CLIENT_OPTIONS =
      List.of(
          "--loss",
          "--burst",
          "--risk",
          "--latency",
          "--hold",
          "--mtu",
          "--max-overhead",
          "--cipher");

  @ParentCommand private Invocation invocation;

  @Spec private CommandSpec spec;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description =
          "Server: where clients send. :PORT is every address, or without --key loopback.")
  private @Nullable HostPort listen;

  @Option(
      names = "--udp-out",
      paramLabel = "HOST:PORT",
      converter = Converters.RemoteAddress.class,
      description = "Server: the program that gets the datagrams.")
  private @Nullable HostPort udpOut;

  @Option(
      names = "--to",
      paramLabel = "HOST:PORT",
      converter = Converters.RemoteAddress.class,
      description = "Client: the server.")
  private @Nullable HostPort to;

  @Option(
      names = "--udp-in",
      paramLabel = "HOST:PORT",
      description = "Client: where programs send, and get their replies from.")
  private @Nullable HostPort udpIn;

  @Mixin private KeyOption key;

  @Mixin private TunnelLinkOptions link;

  @Mixin private Reporting reporting;

  @Override
  public Integer call() throws IOException, InterruptedException {
    boolean isServer = listen != null && udpOut != null && to == null && udpIn == null;
    if (!isServer && !(listen == null && udpOut == null && to != null && udpIn != null)) {
      throw Failure.wrongCall(
          "give a server --listen and --udp-out, and a client --to and --udp-in");
    }
    SharedKey shared = key.read();
    SessionSettings settings = link.toSettings(DEFAULT_RATE, shared != null);
    CompletableFuture<Void> stop = invocation.stopSignal().claim();
    try (var far =
        new Destination(requireNonNull(isServer ? udpOut : to).unresolved(), null, reporting)) {
      InetSocketAddress local =
          isServer ? serverAddress(shared != null) : requireNonNull(udpIn).resolve();
      if (local.equals(far.address())) {
        throw Failure.wrongCall(
            "it would send to the address that it listens on; choose another port");
      }
      if (invocation.warmsUp()) {
        WarmUp.tunnel(shared != null, settings.cipher());
      }
      TunnelEnd end =
          isServer
              ? new TunnelServer(local, far, link.rateOr(Long.MAX_VALUE), shared, reporting)
              : new TunnelClient(local, far, settings, shared, reporting);
      try (end) {
        reporting.reportFrom(() -> report(end.context()));
        if (!isServer) {
          int largest = settings.largestDatagram(shared);
          reporting.say(
              "datagrams of up to %d bytes fit one packet at --mtu %d; give WireGuard MTU = %d"
                  .formatted(largest, settings.mtu(), largest - WIREGUARD_OVERHEAD));
        }
        reporting.listeningOn(end.address());
        reporting.sayKernel();
        end.await(stop);
      }
      reporting.say(summary(end.context()));
    }
    return 0;
  }

  private InetSocketAddress serverAddress(boolean hasKey) throws UnknownHostException {
    for (String option : CLIENT_OPTIONS) {
      if (Environment.isTyped(spec, option)) {
        reporting.warn("ignoring " + option + ": each client sets it for both directions");
      }
    }
    HostPort address = requireNonNull(listen);
    if (!hasKey && address.host().isEmpty()) {
      reporting.warn(
          "without --key it listens only on loopback; to let anyone in, write --listen 0.0.0.0"
              + address);
      return new InetSocketAddress(InetAddress.getLoopbackAddress(), address.port());
    }
    return address.resolve();
  }

  private static Map<String, Long> report(TunnelContext context) {
    Map<String, Long> report = new LinkedHashMap<>();
    for (Counter counter : Counter.values()) {
      report.put(Meters.keyOf(counter), context.counters.get(counter));
    }
    for (TunnelCounter counter : TunnelCounter.values()) {
      report.put(counter.name().toLowerCase(Locale.ROOT), context.get(counter));
    }
    return report;
  }

  private static String summary(TunnelContext context) {
    Counters counters = context.counters;
    return "sent %s in %s on the wire, and dropped %,d; delivered %,d, with %s repaired and %,d lost for good"
        .formatted(
            Figures.count(counters.get(Counter.MESSAGES_SENT), "datagram"),
            Figures.bytes(counters.get(Counter.BYTES_SENT)),
            context.get(TunnelCounter.DATAGRAMS_DROPPED),
            counters.get(Counter.MESSAGES_DELIVERED),
            Figures.count(counters.get(Counter.PACKETS_REPAIRED), "packet"),
            counters.get(Counter.MESSAGES_LOST));
  }
}
