package io.anyorder.cli.internal.command;

import io.anyorder.cli.internal.events.EventLog;
import io.anyorder.cli.internal.options.AgreedOptions;
import io.anyorder.cli.internal.options.ConfigOptions;
import io.anyorder.cli.internal.options.EventOptions;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.options.MulticastOptions;
import io.anyorder.cli.internal.options.OutputOptions;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.report.Advice;
import io.anyorder.cli.internal.report.Health;
import io.anyorder.cli.internal.report.ProgressDisplay;
import io.anyorder.cli.internal.report.ReportSeries;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.report.StatusOption;
import io.anyorder.cli.internal.report.Summaries;
import io.anyorder.cli.internal.status.ReceiverPage;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.warmup.WarmUp;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.service.Link;
import io.anyorder.service.Output;
import io.anyorder.service.ReceiveService;
import io.anyorder.status.Event;
import io.anyorder.status.Stats;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** Runs a {@link ReceiveService}. */
@Command(name = "receive", description = "Receive to standard output, a folder or a socket.")
public final class ReceiveCommand implements Callable<Integer> {

  @ParentCommand private Invocation invocation;

  @Option(
      names = "--listen",
      paramLabel = "HOST[:PORT]",
      converter = Converters.NearEnd.class,
      description =
          "An address or multicast group; may repeat (default: :9000). :PORT is every address, port 0 any free port.")
  private List<HostPort> listen = new ArrayList<>(List.of(new HostPort("", HostPort.LINK_PORT)));

  @Mixin private MulticastOptions multicast;

  @Mixin private ConfigOptions config;
  @Mixin private OutputOptions output;

  @Option(names = "--once", description = "End after one sender's flow.")
  private boolean once;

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
  private @Nullable Long memory;

  @Option(names = "--silent", description = "Never send anything, even to a sender that asks.")
  private boolean silent;

  @Mixin private AgreedOptions agreed;
  @Mixin private EventOptions eventOptions;
  @Mixin private Reporting reporting;
  @Mixin private StatusOption statusPage;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (timeout != null && timeout.isZero()) {
      throw InvalidSettingException.of(
          "timeout", "{timeout} must be above 0; leave it out to wait for ever");
    }
    Link link = agreed.toLink(invocation, null);
    ReceiveService.Builder builder =
        ReceiveService.on(listen.get(0).unresolved(), link).once(once).silent(silent);
    listen.stream().skip(1).forEach(address -> builder.on(address.unresolved()));
    Optional.ofNullable(wait).ifPresent(builder::gapWait);
    Optional.ofNullable(memory).ifPresent(builder::memory);
    List<OutputOptions> outputs = addOutputs(builder);
    builder.check();
    if (output.takesMirrors() && outputs.stream().noneMatch(OutputOptions::isFolder)) {
      reporting.warn("ignoring --mirror: it has no effect without --out");
    }
    if (config.onlyChecks()) {
      reporting.say(config.describeChecked(outputs.size() - 1));
      return 0;
    }
    List<HostPort> sentTo = outputs.stream().flatMap(each -> each.udpOut().stream()).toList();
    multicast.applyTo(link, listen, sentTo, invocation.settings());
    output
        .recordFolder(invocation.settings().variables)
        .ifPresentOrElse(
            builder::recordFolder,
            () ->
                reporting.warn(
                    "a restart may forget what was delivered; set XDG_STATE_HOME to a folder"));
    if (outputs.stream().anyMatch(OutputOptions::isFolder)) {
      invocation.stopSignal().ignoreHangupWhileTerminalLasts();
    }
    CompletableFuture<Void> stop = invocation.stopSignal().claim();
    var isLive = new AtomicBoolean();
    try (EventLog events = eventOptions.open(reporting);
        ReceiveService service =
            builder
                .onEvent(
                    events.andThen(
                        event -> isLive.compareAndSet(false, event instanceof Event.LinkUp)))
                .start()) {
      if (invocation.warmsUp()) {
        warmUp(isLive::get);
      }
      return run(service, events, stop) ? 0 : Failure.FAILED;
    }
  }

  /** Returns the options of each channel's output, and those above the first table. */
  private List<OutputOptions> addOutputs(ReceiveService.Builder builder) {
    OutputStream standardOutput = invocation.streams().out();
    List<OutputOptions> outputs = new ArrayList<>(List.of(output));
    Output top = output.toOutput(standardOutput);
    if (output.isChosen()) {
      builder.output(top);
    }
    int channels =
        invocation
            .settings()
            .forEachChannel(
                OutputOptions::new,
                (name, options) -> {
                  options.inheritFolder(name, output);
                  builder.channel(name, options.toOutput(standardOutput));
                  outputs.add(options);
                });
    if (channels == 0) {
      builder.output(top);
    }
    return outputs;
  }

  /** The service takes real packets meanwhile, and the first of them ends the warm-up. */
  private void warmUp(BooleanSupplier isLive) throws InterruptedException {
    if (output.udpOut().isPresent()) {
      WarmUp.datagrams(agreed.hasKey(), CipherSuite.AES, isLive);
    } else {
      WarmUp.bulk(agreed.hasKey(), isLive);
    }
    if (!isLive.getAsBoolean()) {
      // Moves the service's reserved memory to the old generation while no packet has to wait.
      System.gc();
    }
  }

  @SuppressWarnings({"try", "FutureReturnValueIgnored"}) // The display works on its own thread.
  private boolean run(ReceiveService service, EventLog events, CompletableFuture<Void> stop)
      throws IOException, InterruptedException {
    stop.thenRun(service::stop);
    reporting.watchLink(() -> Health.ofReceiver(service.stats()));
    reporting.reportFrom(() -> ReportSeries.of(service.stats(), events));
    statusPage.serve(new ReceiverPage(service), reporting);
    service.addresses().forEach(reporting::listeningOn);
    reporting.sayKernel();
    Optional.ofNullable(timeout).ifPresent(service::timeOutAfter);
    try (var display =
        new ProgressDisplay(
            "received",
            () -> service.stats().progress(),
            reporting,
            invocation.streams().errorIsTerminal())) {
      return service.await();
    } finally {
      events.lines.flush();
      Stats stats = service.stats();
      Summaries.received(stats).forEach(reporting::say);
      Advice.afterLoss(stats).forEach(reporting::warn);
    }
  }
}
