package io.anyorder.cli.internal.report;

import io.anyorder.cli.internal.http.HttpServer;
import io.anyorder.cli.internal.http.Request;
import io.anyorder.cli.internal.http.Response;
import io.anyorder.cli.internal.status.StatusPage;
import io.anyorder.transport.internal.report.Meters;
import io.anyorder.transport.internal.report.Series;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Serves a command's report as Prometheus text at /metrics, a health check at /health, and the
 * status page.
 */
final class MetricsServer implements AutoCloseable {
  private static final String PROMETHEUS_TEXT = "text/plain; version=0.0.4";

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

  private final HttpServer server;
  private volatile @Nullable Supplier<Map<Series, Long>> source;
  private volatile Map<Series, Long> snapshot = Map.of();
  private volatile @Nullable Supplier<Health> link;
  private volatile @Nullable StatusPage page;
  private final List<Meters> meters = new ArrayList<>();
  private final Set<Series> keys = new HashSet<>();

  MetricsServer(InetSocketAddress address) throws IOException {

    try {
      server = new HttpServer(address, this::answer);
    } catch (BindException e) {
      throw new BindException(
          "cannot serve metrics on " + Addresses.format(address) + ": " + Text.reason(e));
    }
  }

  InetSocketAddress address() {
    return server.address();
  }

  /**
   * The report may gain keys, as when a new channel is heard. The health check passes after this
   * call.
   */
  void publish(Supplier<Map<Series, Long>> report) {
    source = report;
  }

  /** Takes ownership of the page. */
  void serve(StatusPage value) {
    page = value;
  }

  void watchLink(Supplier<Health> monitor) {
    link = monitor;
  }

  /** Lets a browser that is watching see how the command has ended. */
  void showEnd(int exitStatus) {
    Optional.ofNullable(page).ifPresent(shown -> shown.showEnd(exitStatus));
  }

  private Response answer(Request request) {
    Supplier<Map<Series, Long>> report = source;
    Supplier<Health> monitor = link;
    String path = request.path();
    if (path.equals("/health/link") && monitor != null) {
      Health health = monitor.get();
      return Response.plain(health.isUp() ? 200 : 503, health.text());
    } else if (!List.of("/metrics", "/health").contains(path)) {
      return Optional.ofNullable(page)
          .flatMap(shown -> shown.answer(request))
          .orElse(Response.plain(404, "try /metrics or /health\n"));
    } else if (report == null) {
      return Response.plain(503, "starting\n");
    }
    return path.equals("/health")
        ? Response.plain(200, "ok\n")
        : new Response(200, PROMETHEUS_TEXT, scrape(report));
  }

  /** One reading of the report serves all the meters of a scrape. */
  private synchronized String scrape(Supplier<Map<Series, Long>> report) {
    snapshot = report.get();
    Map<Series, LongSupplier> added = new LinkedHashMap<>();
    snapshot.keySet().stream()
        .filter(keys::add)
        .forEach(key -> added.put(key, () -> snapshot.getOrDefault(key, 0L)));
    if (!added.isEmpty()) {
      meters.add(new Meters(added, List.of()));
      meters.get(meters.size() - 1).bindTo(registry);
    }
    return registry.scrape();
  }

  @Override
  public void close() {
    server.close();
    Optional.ofNullable(page).ifPresent(StatusPage::close);
    synchronized (this) {
      meters.forEach(Meters::unbind);
    }
  }
}
