package io.anyorder.cli.internal.command;

import static java.util.Objects.requireNonNullElse;

import io.anyorder.cli.internal.events.EventLog;
import io.anyorder.cli.internal.options.AgreedOptions;
import io.anyorder.cli.internal.options.ConfigOptions;
import io.anyorder.cli.internal.options.EgressOptions;
import io.anyorder.cli.internal.options.EventOptions;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.options.MulticastOptions;
import io.anyorder.cli.internal.options.SendChannelOptions;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.report.ProgressDisplay;
import io.anyorder.cli.internal.report.ReportSeries;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.report.StatusOption;
import io.anyorder.cli.internal.report.Summaries;
import io.anyorder.cli.internal.status.SenderPage;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.warmup.WarmUp;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.service.Input;
import io.anyorder.service.Link;
import io.anyorder.service.SendService;
import io.anyorder.status.Metric;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** Runs a {@link SendService}. */
@Command(
    name = "send",
    description = "Send standard input, files, lines, datagrams or connections.")
public final class SendCommand implements Callable<Integer> {
  @ParentCommand private Invocation invocation;

  @Option(
      names = "--to",
      paramLabel = "HOST[:PORT]",
      required = true,
      converter = Converters.FarEnd.class,
      description =
          "The receiver, a group or a broadcast address (default port: 9000). Repeat it for several paths.")
  private List<HostPort> to = new ArrayList<>();

  @Mixin private ConfigOptions config;
  @Mixin private SendChannelOptions top;
  @Mixin private AgreedOptions agreed;

  @Option(
      names = "--cipher",
      paramLabel = "aes|chacha20",
      description = "The cipher to use with --key (default: aes).")
  private @Nullable CipherSuite cipher;

  @Mixin private MulticastOptions multicast;

  @Mixin private EgressOptions egress;

  @Option(
      names = "--batch",
      paramLabel = "PACKETS",
      description = "The most packets handed to the kernel as one (default: 1; 64 above 250M).")
  private @Nullable Integer batch;

  @Option(
      names = "--final-status",
      paramLabel = "N",
      description =
          "Fail with N, not 1, if a restart would send PATHs again. For service managers.")
  private int finalStatus = Failure.FAILED;

  private boolean hasPaths;
  private final List<HostPort> listened = new ArrayList<>();
  private final List<String> dropFolders = new ArrayList<>();
  private @Nullable SendService running;

  @Mixin private EventOptions eventOptions;

  @Mixin private Reporting reporting;
  @Mixin private StatusOption statusPage;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (finalStatus < 1 || finalStatus > 255) {
      throw InvalidSettingException.of("final-status", "{final-status} must be from 1 to 255");
    }
    Link link = top.coding.link.applyTo(agreed.toLink(invocation, cipher));
    SendService.Builder builder = SendService.to(to.get(0).unresolved(), link);
    to.stream().skip(1).forEach(address -> builder.to(address.unresolved()));
    Optional.ofNullable(batch).ifPresent(builder::batch);
    egress.applyTo(builder);
    invocation.settings().variables.senderState().ifPresent(builder::recordFolder);
    int channels = addInputs(builder);
    builder.check();
    if (config.onlyChecks()) {
      reporting.say(config.describeChecked(channels));
      return 0;
    }
    multicast.applyTo(link, listened, to, invocation.settings());
    try (EventLog events = eventOptions.open(reporting)) {
      dropFolders.forEach(events.lines::nameSentFiles);
      CompletableFuture<Void> stop = invocation.stopSignal().claim();
      if (!listened.isEmpty() && invocation.warmsUp()) {
        WarmUp.datagrams(
            agreed.hasKey(), requireNonNullElse(cipher, CipherSuite.AES), stop::isDone);
      }
      return run(builder.onEvent(events), events, stop) ? 0 : Failure.FAILED;
    }
  }

  /**
   * The exit status if this call has failed. Other inputs go on where they were after a restart.
   */
  public int failureStatus() {
    return hasPaths && running != null && running.stats().get(Counter.MESSAGES_SENT) > 0
        ? finalStatus
        : Failure.FAILED;
  }

  /** Returns the number of channels. */
  private int addInputs(SendService.Builder builder) {
    // An earlier attempt may have had an input that has since given way.
    hasPaths = false;
    listened.clear();
    dropFolders.clear();
    int channels =
        invocation
            .settings()
            .forEachChannel(
                SendChannelOptions::new,
                (name, options) -> {
                  if (!options.input.isChosen()) {
                    throw InvalidSettingException.of(
                        "channel", "a channel needs an input, such as a folder or a socket");
                  }
                  builder.channel(name, toInput(name, options));
                });
    if (channels == 0) {
      builder.input(toInput("", top));
    } else if (top.input.isChosen()) {
      throw Failure.wrongCall("the file has channels, so each input belongs to one of them");
    }
    return channels;
  }

  private Input toInput(String channel, SendChannelOptions options) {
    hasPaths |= options.input.hasPaths();
    options.input.udpIn().ifPresent(listened::add);
    if (options.input.isDropFolder()) {
      dropFolders.add(channel);
    }
    return options.toInput(invocation.streams().in());
  }

  @SuppressWarnings({"try", "FutureReturnValueIgnored"}) // The display works on its own thread.
  private boolean run(SendService.Builder builder, EventLog events, CompletableFuture<Void> stop)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    SendService service = builder.start();
    running = service;
    boolean isComplete;
    try (service;
        var display =
            new ProgressDisplay(
                "sent",
                () -> service.stats().progress(),
                reporting,
                invocation.streams().errorIsTerminal())) {
      stop.thenRun(service::stop);
      reporting.reportFrom(() -> ReportSeries.of(service.stats(), events));
      statusPage.serve(new SenderPage(service), reporting);
      reporting.sayKernel();
      isComplete = service.await();
    }
    events.lines.flush();
    Summaries.sent(service.stats(), Duration.ofNanos(System.nanoTime() - start))
        .forEach(reporting::say);
    LinkSettings settings = top.coding.link.toSettings();
    if (batch == null
        && service.stats().get(Metric.CONFIRMED) == 0
        && settings.packetsPerBatch(settings.rate()) > 1) {
      reporting.say(
          "packets left in batches, which a shaper such as netem drops whole; --batch 1 avoids that");
    }
    return isComplete;
  }
}
