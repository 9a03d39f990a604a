package io.anyorder.cli.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.anyorder.cli.internal.events.Json;
import io.anyorder.cli.internal.http.Request;
import io.anyorder.cli.internal.http.Response;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Answers the requests of the status page: its files, its data and the missing lists. */
public final class StatusPage implements AutoCloseable {
  private static final Map<String, String> FILE_TYPES =
      Map.of(
          "/index.html", "text/html", "/status.css", "text/css", "/status.js", "text/javascript");

  /** The page asks every 2 s. */
  private static final long NEXT_POLL_MILLIS = 3000;

  private final StatusSource source;
  private final LatestEvents events;
  private final boolean isOnLoopback;
  private final boolean showsNames;
  private final Timeline history = new Timeline();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          new DefaultThreadFactory("anyorder-history", true));
  private final CountDownLatch endSeen = new CountDownLatch(1);
  private volatile long polledAt = nowMillis() - NEXT_POLL_MILLIS;
  private volatile @Nullable Verdict end;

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

  /** Empty if the path is not the page's. */
  public Optional<Response> answer(Request request) {
    String file = request.path().equals("/") ? "/index.html" : request.path();
    // Another site's page can reach loopback under a name of its own, by DNS rebinding.
    boolean names = isOnLoopback ? isLocal(request.host()) : showsNames;
    return switch (file) {
      case "/status.json" ->
          Optional.of(new Response(200, "application/json", Json.of(status(names))));
      case "/missing.txt" -> Optional.of(missingList(request.parameter("channel"), names));
      default ->
          Optional.ofNullable(FILE_TYPES.get(file))
              .map(type -> new Response(200, type, resource(file)));
    };
  }

  /** If a browser is watching, this waits for its next request. */
  public void showEnd(int exitStatus) {
    end =
        (exitStatus == 0 ? Verdict.Level.GOOD : Verdict.Level.BAD)
            .says(
                exitStatus == 0 ? "This run has ended" : "This run has failed",
                "The command has exited with status " + exitStatus + ".");
    try {
      endSeen.await(polledAt + NEXT_POLL_MILLIS - nowMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }

  private static boolean isLocal(String host) {
    String name = host.replaceFirst(":\\d+$", "");
    InetAddress address = NetUtil.createInetAddressFromIpAddressString(name);
    return name.equalsIgnoreCase("localhost") || (address != null && address.isLoopbackAddress());
  }

  private void record() {
    history.add(source.read(), nowMillis());
  }

  private Map<String, Object> status(boolean names) {
    Verdict ending = end;
    polledAt = nowMillis();
    Map<String, List<Object>> tables = new LinkedHashMap<>();
    for (List<Row> rows : List.of(source.rows(), events.rows())) {
      rows.forEach(
          row ->
              tables
                  .computeIfAbsent(row.table, unused -> new ArrayList<>())
                  .add(row.toJson(names)));
    }
    Reading latest = source.read();
    List<Verdict> verdicts =
        new ArrayList<>(source.verdicts(history.until(latest), history.latelyUntil(latest)));
    if (ending != null) {
      verdicts.set(0, ending);
      endSeen.countDown();
    }
    return Map.of(
        "command",
        source.command(),
        "ended",
        ending != null,
        "hidden",
        names ? "" : howToSeeNames(),
        "verdicts",
        verdicts.stream().map(Verdict::toJson).toList(),
        "history",
        history.toJson(source::shares, nowMillis()),
        "tables",
        tables);
  }

  private String howToSeeNames() {
    return isOnLoopback
        ? "open this page as localhost, on the daemon's host or through ssh -L"
        : "start the daemon with --status-names";
  }

  private Response missingList(String channel, boolean names) {
    if (!names) {
      return Response.plain(403, "names are hidden; to see them, " + howToSeeNames() + "\n");
    }
    String which =
        channel.isEmpty() ? "flows without a channel; try ?channel=NAME" : Text.printable(channel);
    return source
        .missingFiles(channel)
        .map(list -> Response.download(Recovery.listName(channel), list::writeList))
        .orElse(Response.plain(404, "there is no missing list for " + which + "\n"));
  }

  private static String resource(String file) {
    try (InputStream in = requireNonNull(StatusPage.class.getResourceAsStream(file.substring(1)))) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static long nowMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }
}
