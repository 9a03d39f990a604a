package io.anyorder.cli.internal.options;

import static java.util.Objects.requireNonNullElse;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.values.BlockShape;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.send.SettingsConflict;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The mixin for how a sender codes and paces. */
public final class CodingOptions {

  /** Datagrams go in short blocks, where a lower risk costs much, and UDP programs expect loss. */
  static final double TUNNEL_RISK = 1e-4;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(
      names = "--loss",
      paramLabel = "P",
      converter = Converters.Probability.class,
      description = "The share of packets that the link loses (default: 5%%).")
  private double loss = Coding.DEFAULT_LOSS.loss();

  @Option(
      names = "--fec",
      paramLabel = "K+M",
      description = "Data and parity packets of a block, instead of deriving them from --loss.")
  private @Nullable BlockShape fec;

  @Mixin private LinkOptions link;

  @Option(
      names = "--latency",
      paramLabel = "DURATION",
      description = "The longest that a message waits for its block to close (default: 20ms).")
  private @Nullable Duration latency;

  @Option(
      names = "--adapt",
      description = "Ask the receiver for reports, and follow the loss that it measures.")
  private boolean adapt;

  @Option(
      names = "--window",
      description =
          "Use the sliding-window code, which suits live traffic (default: for datagrams).")
  private @Nullable Boolean window;

  @Mixin private AgreedOptions agreed;

  @Option(
      names = "--cipher",
      paramLabel = "aes|chacha20",
      description = "The cipher to use with --key (default: aes).")
  private @Nullable CipherSuite cipher;

  public LinkSettings toLinkSettings(List<HostPort> to) {
    SharedKey shared = agreed.key("--to", to);
    if (shared == null && cipher != null) {
      throw Failure.wrongCall("--cipher needs --key; without one nothing is encrypted");
    }
    return link.toSettings()
        .withKey(shared, requireNonNullElse(cipher, CipherSuite.AES))
        .withCode(agreed.code());
  }

  /** The rate that was chosen, which for a channel is its cap. */
  public long rate() {
    return link.toSettings().rate();
  }

  public FlowPlan toPlan(LinkSettings linkSettings, Label label, FlowSettings.Priority priority) {
    Content content = label.content();
    double risk = link.riskOr(content == Content.DATAGRAMS ? TUNNEL_RISK : Coding.DEFAULT_RISK);
    Coding coding =
        fec != null
            ? Coding.of(Redundancy.fixed(fec.data(), fec.parity()))
            : Coding.planned(new LinkLoss(loss, link.burst()), risk);
    boolean needsBlocks =
        fec != null
            || linkSettings.codewords() != null
            || !link.outage().orElse(Duration.ZERO).isZero();
    boolean usesWindow = requireNonNullElse(window, content == Content.DATAGRAMS && !needsBlocks);
    FlowSettings flow =
        FlowSettings.of(
                content,
                capOverhead(linkSettings, coding.withWindow(usesWindow).withAdapting(adapt)))
            .withLatency(requireNonNullElse(latency, FlowSettings.DEFAULT_LATENCY))
            .withOutage(link.outage().orElse(null))
            .withChannel(label.channel())
            .withPriority(priority);
    try {
      return new FlowPlan(linkSettings, flow);
    } catch (SettingsConflict conflict) {
      throw Failure.wrongCall(conflict.describe("--"));
    }
  }

  /** A cap from a variable gives way to typed options that need more parity. */
  private Coding capOverhead(LinkSettings linkSettings, Coding coding) {
    Coding capped = coding.withMaxOverhead(link.maxOverhead().orElse(Coding.UNLIMITED_OVERHEAD));
    if (FlowPlan.exceedsOverhead(linkSettings, capped)
        && Environment.givesWay(
            command, "--max-overhead", "--fec", "--loss", "--burst", "--risk")) {
      Environment.ignore(
          command,
          "--max-overhead",
          "the typed options need blocks of " + FlowPlan.fullBlock(linkSettings, coding));
      return coding;
    }
    return capped;
  }
}
