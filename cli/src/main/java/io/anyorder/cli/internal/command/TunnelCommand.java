package io.anyorder.cli.internal.command;

import io.anyorder.cli.internal.events.EventLog;
import io.anyorder.cli.internal.options.ConfigOptions;
import io.anyorder.cli.internal.options.EventOptions;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.options.NoKeyOption;
import io.anyorder.cli.internal.options.TunnelLinkOptions;
import io.anyorder.cli.internal.report.Health;
import io.anyorder.cli.internal.report.ReportSeries;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.report.StatusOption;
import io.anyorder.cli.internal.report.Summaries;
import io.anyorder.cli.internal.status.TunnelPage;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.warmup.WarmUp;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.service.Link;
import io.anyorder.service.Tunnel;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** Runs one end of a two-way tunnel until a signal stops it. */
@Command(name = "tunnel", description = "Carry UDP both ways over a bad link, as under a VPN.")
public final class TunnelCommand implements Callable<Integer> {
  private static final List<String> CLIENT_OPTIONS =
      List.of(
          "loss", "burst", "latency", "hold", "mtu", "max-overhead", "cipher", "from", "standby");

  @ParentCommand private Invocation invocation;

  @Option(
      names = "--listen",
      paramLabel = "HOST[:PORT]",
      converter = Converters.NearEnd.class,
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
      paramLabel = "HOST[:PORT]",
      converter = Converters.FarEnd.class,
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

  @Mixin private NoKeyOption noKey;

  @Mixin private ConfigOptions config;

  @Mixin private EventOptions eventOptions;

  @Mixin private TunnelLinkOptions link;

  @Mixin private Reporting reporting;
  @Mixin private StatusOption statusPage;

  @Override
  @SuppressWarnings("FutureReturnValueIgnored")
  public Integer call() throws IOException, InterruptedException {
    boolean isServer = listen != null;
    Tunnel.Builder builder = newEnd(link.toLink(noKey, !keyFiles.isEmpty()));
    to.stream().skip(1).forEach(address -> builder.to(address.unresolved()));
    from.forEach(builder::from);
    standby.forEach(builder::standby);
    link.hold().ifPresent(builder::hold);
    keyFiles.forEach(file -> builder.key(nameOf(file), invocation.readKey(file)));
    builder.check();
    if (config.onlyChecks()) {
      reporting.say(config.describeChecked(0));
      return 0;
    }
    for (String option : CLIENT_OPTIONS) {
      if (isServer && invocation.settings().isStated(option)) {
        reporting.warn("ignoring --" + option + ": each client sets it for both directions");
      }
    }
    CompletableFuture<Void> stop = invocation.stopSignal().claim();
    try (EventLog events = eventOptions.open(reporting)) {
      if (invocation.warmsUp()) {
        WarmUp.tunnel(!keyFiles.isEmpty(), link.cipher());
      }
      Tunnel tunnel = builder.onEvent(events).start();
      try (tunnel) {
        stop.thenRun(tunnel::stop);
        reporting.watchLink(() -> Health.ofTunnel(tunnel.stats()));
        reporting.reportFrom(() -> ReportSeries.of(tunnel.stats(), events));
        statusPage.serve(new TunnelPage(tunnel, isServer), reporting);
        reporting.listeningOn(tunnel.address());
        reporting.sayKernel();
        tunnel.await();
      }
      events.lines.flush();
      reporting.say(Summaries.tunnelled(tunnel.stats()));
    }
    return 0;
  }

  private Tunnel.Builder newEnd(Link described) {
    if (listen != null && udpOut != null && to.isEmpty() && udpIn == null) {
      return Tunnel.server(listen.unresolved(), udpOut.unresolved(), described);
    } else if (listen == null && udpOut == null && !to.isEmpty() && udpIn != null) {
      return Tunnel.client(udpIn.unresolved(), to.get(0).unresolved(), described);
    }
    throw InvalidSettingException.of(
        List.of("listen", "udp-out", "to", "udp-in"),
        "give a server {listen} and {udp-out}, and a client {to} and {udp-in}");
  }

  /** A key is named after its file, without the extension. */
  private static String nameOf(Path keyFile) {
    return String.valueOf(keyFile.getFileName())
        .replaceFirst("(?<=.)\\.[^.]*$", "")
        .replaceAll("[^\\w-]", "_");
  }
}
