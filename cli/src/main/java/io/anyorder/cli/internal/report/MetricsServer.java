package io.anyorder.cli.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.anyorder.cli.internal.status.StatusPage;
import io.anyorder.transport.internal.report.Meters;
import io.anyorder.transport.internal.report.Series;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.netty.util.concurrent.DefaultThreadFactory;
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
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Serves a command's report as Prometheus text at /metrics, a health check at /health, and the
 * status page.
 */
final class MetricsServer implements AutoCloseable {
  private static final String PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8";

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final ExecutorService threads =
      Executors.newFixedThreadPool(4, new DefaultThreadFactory("anyorder-metrics", true));
  private final HttpServer server;
  private volatile @Nullable Supplier<Map<Series, Long>> source;
  private volatile Map<Series, Long> snapshot = Map.of();
  private volatile @Nullable Supplier<Health> link;
  private volatile @Nullable StatusPage page;
  private final List<Meters> meters = new ArrayList<>();
  private final Set<Series> keys = new HashSet<>();

  MetricsServer(InetSocketAddress address) throws IOException {
    // The JDK's server has no limits of its own on slow or many clients.
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "5");
    System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", "60");
    System.getProperties().putIfAbsent("jdk.httpserver.maxConnections", "64");
    try {
      server = HttpServer.create(address, 0);
    } catch (BindException e) {
      throw new BindException(
          "cannot serve metrics on " + Addresses.format(address) + ": " + Text.reason(e));
    }
    server.createContext("/", this::answer);
    server.setExecutor(threads);
    server.start();
  }

  InetSocketAddress address() {
    return server.getAddress();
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

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      Supplier<Map<Series, Long>> report = source;
      String path = exchange.getRequestURI().getPath();
      Supplier<Health> monitor = link;
      StatusPage shown = page;
      if (shown != null && shown.answer(exchange, String.valueOf(path))) {
        return;
      } else if ("/health/link".equals(path) && monitor != null) {
        Health health = monitor.get();
        send(exchange, health.isUp() ? 200 : 503, health.text());
      } else if (!List.of("/metrics", "/health").contains(String.valueOf(path))) {
        send(exchange, 404, "try /metrics or /health\n");
      } else if (report == null) {
        send(exchange, 503, "starting\n");
      } else {
        send(exchange, 200, path.equals("/health") ? "ok\n" : scrape(report));
      }
    }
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

  private static void send(HttpExchange exchange, int status, String text) throws IOException {
    byte[] body = text.getBytes(UTF_8);
    boolean head = exchange.getRequestMethod().equals("HEAD");
    exchange.getResponseHeaders().set("Content-Type", PROMETHEUS_TEXT);
    exchange.sendResponseHeaders(status, head ? -1 : body.length);
    if (!head) {
      exchange.getResponseBody().write(body);
    }
  }

  @Override
  public synchronized void close() {
    server.stop(0);
    threads.shutdown();
    Optional.ofNullable(page).ifPresent(StatusPage::close);
    meters.forEach(Meters::unbind);
  }
}
