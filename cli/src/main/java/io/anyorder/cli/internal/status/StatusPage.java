package io.anyorder.cli.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.sun.net.httpserver.HttpExchange;
import io.anyorder.cli.internal.events.Json;
import io.anyorder.status.MissingFiles;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Answers the requests of the status page: its files, its data and the missing lists. */
public final class StatusPage implements AutoCloseable {
  private static final String TEXT = "text/plain";
  private static final Map<String, String> FILE_TYPES =
      Map.of(
          "/index.html", "text/html", "/status.css", "text/css", "/status.js", "text/javascript");

  private interface Body {
    void writeTo(OutputStream out) throws IOException;
  }

  private final StatusSource source;
  private final LatestEvents events;
  private final boolean isOnLoopback;
  private final boolean showsNames;
  private final Timeline history = new Timeline();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          new DefaultThreadFactory("anyorder-history", true));

  /** One download at a time, so that slow ones cannot take all of the server's threads. */
  private final Semaphore downloads = new Semaphore(1);

  /** {@code showsNames} applies only to an address that is not loopback. */
  @SuppressWarnings("FutureReturnValueIgnored") // It runs until the timer is shut down.
  public StatusPage(
      StatusSource source, LatestEvents events, InetAddress address, boolean showsNames) {
    this.source = source;
    this.events = events;
    this.showsNames = showsNames;
    isOnLoopback = address.isLoopbackAddress();
    record();
    long step = Timeline.STEP.toMillis();
    timer.scheduleWithFixedDelay(this::record, step, step, TimeUnit.MILLISECONDS);
  }

  /** Returns false if the path is not the page's. */
  public boolean answer(HttpExchange exchange, String path) throws IOException {
    String file = path.equals("/") ? "/index.html" : path;
    String type = FILE_TYPES.get(file);
    // Another site's page can reach loopback under a name of its own, by DNS rebinding.
    boolean names =
        isOnLoopback ? isLocal(exchange.getRequestHeaders().getFirst("Host")) : showsNames;
    if (type != null) {
      try (InputStream in =
          requireNonNull(StatusPage.class.getResourceAsStream(file.substring(1)))) {
        send(exchange, 200, type, in::transferTo);
      }
    } else if (path.equals("/status.json")) {
      send(exchange, 200, "application/json", Json.of(status(names)));
    } else if (path.equals("/missing.txt")) {
      sendMissingList(exchange, names);
    } else {
      return false;
    }
    return true;
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }

  static boolean isLocal(@Nullable String host) {
    String name = requireNonNullElse(host, "").replaceFirst(":\\d+$", "");
    InetAddress address = NetUtil.createInetAddressFromIpAddressString(name);
    return name.equalsIgnoreCase("localhost") || (address != null && address.isLoopbackAddress());
  }

  private void record() {
    history.add(source.read(), nowMillis());
  }

  private Map<String, Object> status(boolean names) {
    Map<String, List<Object>> tables = new LinkedHashMap<>();
    for (List<Row> rows : List.of(source.rows(), events.rows())) {
      rows.forEach(
          row ->
              tables
                  .computeIfAbsent(row.table, unused -> new ArrayList<>())
                  .add(row.toJson(names)));
    }
    return Map.of(
        "command", source.command(),
        "names", names,
        "verdicts",
            source.verdicts(history.until(source.read())).stream().map(Verdict::toJson).toList(),
        "history", history.toJson(nowMillis()),
        "tables", tables);
  }

  private void sendMissingList(HttpExchange exchange, boolean names) throws IOException {
    String channel =
        requireNonNullElse(exchange.getRequestURI().getQuery(), "").replaceFirst("^channel=", "");
    Optional<MissingFiles> list = source.missingFiles(channel);
    if (!names) {
      send(exchange, 403, TEXT, "names are hidden; see --status-names\n");
    } else if (list.isEmpty()) {
      send(
          exchange,
          404,
          TEXT,
          "there is no missing list for "
              + (channel.isEmpty()
                  ? "flows without a channel; try ?channel=NAME"
                  : Text.printable(channel))
              + "\n");
    } else if (!downloads.tryAcquire()) {
      send(exchange, 503, TEXT, "another list is being downloaded; try again\n");
    } else {
      try {
        String name =
            channel.isEmpty() ? "missing" : "missing-" + channel.replaceAll("[^\\w-]", "_");
        exchange
            .getResponseHeaders()
            .set("Content-Disposition", "attachment; filename=\"" + name + ".txt\"");
        send(exchange, 200, TEXT, list.get()::writeList);
      } finally {
        downloads.release();
      }
    }
  }

  private static void send(HttpExchange exchange, int status, String type, String body)
      throws IOException {
    send(exchange, status, type, out -> out.write(body.getBytes(UTF_8)));
  }

  private static void send(HttpExchange exchange, int status, String type, Body body)
      throws IOException {
    Map.of(
            "Content-Type", type + "; charset=utf-8",
            "Content-Security-Policy",
                "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'",
            "X-Content-Type-Options", "nosniff",
            "Cache-Control", "no-store")
        .forEach(exchange.getResponseHeaders()::set);
    boolean isHead = exchange.getRequestMethod().equals("HEAD");
    exchange.sendResponseHeaders(status, isHead ? -1 : 0);
    if (!isHead) {
      body.writeTo(exchange.getResponseBody());
    }
  }

  private static long nowMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }
}
