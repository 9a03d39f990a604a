package io.anyorder.cli.internal.command;

import io.anyorder.cli.internal.options.ImpairmentOptions;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.values.Converters.RemoteAddress;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.warmup.WarmUp;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.LinkCounters;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.internal.report.Series;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** Runs a {@link LossyProxy} until a signal stops it. */
@Command(name = "proxy", description = "Relay UDP through a simulated bad link.")
public final class ProxyCommand implements Callable<Integer> {
  /** How long held datagrams may still leave after the signal. */
  private static final Duration DRAIN = Duration.ofSeconds(2);

  @ParentCommand private Invocation invocation;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      required = true,
      description = "Where clients send. :PORT is every address, and port 0 any free port.")
  private HostPort listen;

  @Option(
      names = "--to",
      paramLabel = "HOST:PORT",
      required = true,
      converter = RemoteAddress.class,
      description = "The target. Its replies go back to the client.")
  private HostPort target;

  @Mixin private ImpairmentOptions link;

  @Option(names = "--forward-only", description = "Leave the target's replies unimpaired.")
  private boolean forwardOnly;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Seed of every random decision (default: random, and printed).")
  private long seed = ThreadLocalRandom.current().nextInt(1_000_000_000);

  @Mixin private Reporting reporting;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Impairments impairments = link.toImpairments();
    CompletableFuture<Void> stop = invocation.stopSignal().claim();
    LossyProxy proxy =
        LossyProxy.builder()
            .listen(listen.resolve())
            .impairments(impairments)
            .backwardImpairments(forwardOnly ? Impairments.NONE : impairments)
            .seed(seed)
            .start(target.resolve());
    try (proxy) {
      reporting.reportFrom(() -> report(proxy));
      if (invocation.warmsUp()) {
        WarmUp.proxy(impairments);
      }
      reporting.listeningOn(proxy.localAddress());
      reporting.say("relaying to " + target + " with seed " + seed);
      stop.join();
      proxy.awaitEmpty(DRAIN);
    }
    reporting.say("forward: " + summary(proxy.forward()));
    reporting.say("backward: " + summary(proxy.backward()));
    long drops = proxy.kernelDrops().orElse(0);
    if (drops > 0) {
      reporting.warn(
          "the kernel dropped input "
              + drops
              + " times before the proxy could read it;"
              + " send more slowly, or raise the sysctl net.core.rmem_max");
    }
    return 0;
  }

  private Map<Series, Long> report(LossyProxy proxy) {
    Map<Series, Long> report = new LinkedHashMap<>();
    report.put(Series.gauge("seed"), seed);
    addDirection(report, "forward_", proxy.forward());
    addDirection(report, "backward_", proxy.backward());
    proxy.kernelDrops().ifPresent(drops -> report.put(Series.counter("kernel_drops"), drops));
    return report;
  }

  private static void addDirection(Map<Series, Long> report, String prefix, LinkCounters counters) {
    report.put(Series.counter(prefix + "received"), counters.received());
    report.put(Series.counter(prefix + "received_bytes"), counters.receivedBytes());
    report.put(Series.counter(prefix + "sent"), counters.sent());
    report.put(Series.counter(prefix + "sent_bytes"), counters.sentBytes());
    outcomes(counters)
        .forEach(
            (name, count) ->
                report.put(new Series(prefix + name, name.equals("held"), List.of()), count));
  }

  private static String summary(LinkCounters counters) {
    var details = new StringJoiner(", ", " (", ")").setEmptyValue("");
    outcomes(counters)
        .forEach(
            (name, count) -> {
              if (count > 0) {
                details.add(count + " " + name.replace('_', ' '));
              }
            });
    return counters.received() + " received, " + counters.sent() + " sent" + details;
  }

  private static Map<String, Long> outcomes(LinkCounters counters) {
    Map<String, Long> outcomes = new LinkedHashMap<>();
    outcomes.put("intact", counters.intact());
    outcomes.put("lost", counters.lost());
    outcomes.put("queue_dropped", counters.queueDropped());
    outcomes.put("overflowed", counters.overflowed());
    outcomes.put("corrupted", counters.corrupted());
    outcomes.put("substituted", counters.substituted());
    outcomes.put("duplicated", counters.duplicated());
    outcomes.put("inserted", counters.inserted());
    outcomes.put("junk", counters.junk());
    outcomes.put("unsent", counters.unsent());
    outcomes.put("held", counters.held());
    outcomes.put("refused", counters.refused());
    return outcomes;
  }
}
