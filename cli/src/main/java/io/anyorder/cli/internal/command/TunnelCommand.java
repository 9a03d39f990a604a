package io.anyorder.cli.internal.command;

import static java.util.Objects.requireNonNull;

import io.anyorder.cli.internal.events.EventLog;
import io.anyorder.cli.internal.options.Environment;
import io.anyorder.cli.internal.options.EventOptions;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.options.KeyRule;
import io.anyorder.cli.internal.options.TunnelLinkOptions;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.report.StatusOption;
import io.anyorder.cli.internal.report.TunnelReport;
import io.anyorder.cli.internal.status.TunnelPage;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.warmup.WarmUp;
import io.anyorder.common.internal.network.Destination;
import io.anyorder.protocol.SharedKey;
import io.anyorder.tunnel.internal.TunnelClient;
import io.anyorder.tunnel.internal.TunnelEnd;
import io.anyorder.tunnel.internal.TunnelServer;
import io.anyorder.tunnel.internal.UplinkSettings;
import io.anyorder.tunnel.internal.multipath.Connection;
import io.anyorder.tunnel.internal.session.SessionSettings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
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

  private static final int IPV6_MTU = 1280;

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
          "--cipher",
          "--from",
          "--standby");

  @ParentCommand private Invocation invocation;

  @Spec private CommandSpec spec;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description = "Server: where clients send. :PORT is every address.")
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
      description = "Client: the server. Repeat it for several paths.")
  private List<HostPort> to = new ArrayList<>();

  @Option(
      names = "--from",
      paramLabel = "ADDRESS|INTERFACE",
      description = "Client: send from this address or interface. Repeat it for several paths.")
  private List<String> from = new ArrayList<>();

  @Option(
      names = "--standby",
      paramLabel = "ADDRESS|INTERFACE",
      description = "Client: like --from, but it carries only probes while another path works.")
  private List<String> standby = new ArrayList<>();

  @Option(
      names = "--udp-in",
      paramLabel = "HOST:PORT",
      description = "Client: where programs send, and get their replies from.")
  private @Nullable HostPort udpIn;

  @Option(
      names = "--key",
      paramLabel = "FILE",
      description =
          "Encrypt and authenticate with this key file. A server takes one for each client.")
  private List<Path> keyFiles = new ArrayList<>();

  @Mixin private KeyRule keyRule;

  @Option(names = "--check", description = "Only check the options, and start nothing.")
  private boolean check;

  @Mixin private EventOptions eventOptions;

  @Mixin private TunnelLinkOptions link;

  @Mixin private Reporting reporting;
  @Mixin private StatusOption statusPage;

  @Override
  public Integer call() throws IOException, InterruptedException {
    boolean isServer = listen != null && udpOut != null && to.isEmpty() && udpIn == null;
    if (!isServer && !(listen == null && udpOut == null && !to.isEmpty() && udpIn != null)) {
      throw Failure.wrongCall(
          "give a server --listen and --udp-out, and a client --to and --udp-in");
    }
    keyRule.check(
        !keyFiles.isEmpty(), isServer ? "--listen" : "--to", listen != null ? List.of(listen) : to);
    Map<String, SharedKey> keys = readKeys(isServer);
    SessionSettings settings = link.toSettings(DEFAULT_RATE, !keys.isEmpty());
    if (check) {
      reporting.say("the options are valid");
      return 0;
    }
    CompletableFuture<Void> stop = invocation.stopSignal().claim();
    List<UplinkSettings> paths = new ArrayList<>();
    try (EventLog events = eventOptions.open(reporting)) {
      if (isServer) {
        paths.add(pathOf("", requireNonNull(udpOut)));
      } else {
        addPaths(paths);
      }
      InetSocketAddress local = isServer ? serverAddress() : requireNonNull(udpIn).resolve();
      if (paths.stream().anyMatch(path -> local.equals(path.server().address()))) {
        throw Failure.wrongCall(
            "it would send to the address that it listens on; choose another port");
      }
      if (invocation.warmsUp()) {
        WarmUp.tunnel(!keys.isEmpty(), settings.cipher());
      }
      TunnelEnd end =
          isServer
              ? new TunnelServer(
                  local,
                  paths.get(0).server(),
                  link.rateOr(Long.MAX_VALUE),
                  keys,
                  reporting,
                  events)
              : new TunnelClient(local, paths, settings, keys, reporting, events);
      try (end) {
        reporting.watchLink(() -> TunnelReport.health(end.status()));
        reporting.reportFrom(() -> TunnelReport.counters(end, isServer));
        statusPage.serve(
            new TunnelPage(
                end, isServer ? List.of() : paths.stream().map(UplinkSettings::name).toList()),
            reporting);
        if (!isServer) {
          adviseOnMtu(settings, keys.values().stream().findFirst().orElse(null));
        }
        reporting.listeningOn(end.address());
        reporting.sayKernel();
        end.await(stop);
      }
      reporting.say(TunnelReport.summary(end.context()));
    } finally {
      paths.forEach(path -> path.server().close());
    }
    return 0;
  }

  /** Each key is named after its file, without the extension. */
  private Map<String, SharedKey> readKeys(boolean isServer) {
    if (!isServer && keyFiles.size() > 1) {
      throw Failure.wrongCall("a client has one --key");
    }
    Map<String, SharedKey> keys = new LinkedHashMap<>();
    for (Path file : keyFiles) {
      String name =
          String.valueOf(file.getFileName())
              .replaceFirst("(?<=.)\\.[^.]*$", "")
              .replaceAll("[^\\w-]", "_");
      if (keys.put(name, KeyRule.read(file)) != null) {
        throw Failure.wrongCall("two --key files are named " + name + "; rename one");
      }
    }
    return keys;
  }

  /** Each uplink has a path to each of the server's addresses. */
  private void addPaths(List<UplinkSettings> paths) throws IOException {
    Set<String> uplinks = new LinkedHashSet<>(from.isEmpty() ? List.of("") : from);
    uplinks.addAll(standby);
    if (uplinks.size() * to.size() > Connection.MAX_PATHS) {
      throw Failure.wrongCall(
          "each --from has a path to each --to, and the limit is "
              + Connection.MAX_PATHS
              + " paths");
    }
    for (String uplink : uplinks) {
      for (HostPort server : to) {
        paths.add(pathOf(uplink, server));
      }
    }
  }

  private UplinkSettings pathOf(String uplink, HostPort address) throws IOException {
    return new UplinkSettings(
        uplink,
        new Destination(address.unresolved(), UplinkSettings.addressOf(uplink), reporting),
        standby.contains(uplink));
  }

  private void adviseOnMtu(SessionSettings settings, @Nullable SharedKey key) {
    int largest = settings.largestDatagram(key);
    int inner = largest - WIREGUARD_OVERHEAD;
    reporting.say(
        "datagrams of up to %d bytes fit one packet at --mtu %d; give WireGuard MTU = %d"
            .formatted(largest, settings.mtu(), inner));
    if (inner < IPV6_MTU) {
      reporting.say(
          "IPv6 inside WireGuard needs an MTU of " + IPV6_MTU + "; for that, give --mtu 1500");
    }
  }

  private InetSocketAddress serverAddress() throws UnknownHostException {
    for (String option : CLIENT_OPTIONS) {
      if (Environment.isTyped(spec, option)) {
        reporting.warn("ignoring " + option + ": each client sets it for both directions");
      }
    }
    return requireNonNull(listen).resolve();
  }
}
