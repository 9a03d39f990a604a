package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.send.SenderSettings;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The mixin for how a sender codes and paces. */
public final class CodingOptions {

  /** A tunnel's blocks are short, where a lower risk is dear, and UDP programs expect some loss. */
  static final double TUNNEL_RISK = 1e-4;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(
      names = "--loss",
      paramLabel = "P",
      converter = Converters.Probability.class,
      description = "The share of packets that the link loses (default: 5%%).")
  private double loss = SenderSettings.DEFAULT_LOSS;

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
      description = "Use the sliding-window code, which suits live traffic. 0.1.0 cannot read it.")
  private boolean window;

  @Mixin private AgreedOptions agreed;

  @Option(
      names = "--cipher",
      paramLabel = "aes|chacha20",
      description = "The cipher to use with --key (default: aes).")
  private @Nullable CipherSuite cipher;

  public SenderSettings toSettings(boolean tunnel) {
    SharedKey shared = agreed.key();
    if (shared == null && cipher != null) {
      throw Failure.wrongCall("--cipher needs --key; without one nothing is encrypted");
    }
    SenderSettings settings = new SenderSettings().key(shared).code(agreed.code());
    Optional.ofNullable(cipher).ifPresent(settings::cipher);
    double accepted = link.riskOr(tunnel ? TUNNEL_RISK : SenderSettings.DEFAULT_RISK);
    settings.redundancy(
        fec != null
            ? Redundancy.fixed(fec.data(), fec.parity())
            : Redundancy.planned(loss, link.burst(), accepted));
    settings.adapt(loss, adapt ? accepted : 0);
    if (window) {
      refuseBlockOptions();
      settings.window(new LinkLoss(loss, link.burst()), accepted);
    }
    Optional.ofNullable(latency).ifPresent(settings::latency);
    link.rate().ifPresent(settings::rate);
    settings.mtu(link.mtu());
    link.outage().ifPresent(settings::outage);
    link.maxOverhead().ifPresent(cap -> capOverhead(settings, cap));
    return settings;
  }

  private void refuseBlockOptions() {
    boolean expectsOutage = link.outage().filter(length -> !length.isZero()).isPresent();
    if (fec != null || expectsOutage || agreed.code() != null) {
      String option = fec != null ? "--fec" : expectsOutage ? "--outage" : "--code";
      throw Failure.wrongCall(option + " needs blocks, and --window has none; leave one out");
    }
  }

  private void capOverhead(SenderSettings settings, double cap) {
    int data = settings.redundancy().dataFor(settings.bulkBlock());
    int parity = settings.redundancy().parityFor(data);
    boolean broken = !adapt && parity > Math.max(1, data * cap);
    if (broken
        && Environment.givesWay(
            command, "--max-overhead", "--fec", "--loss", "--burst", "--risk")) {
      Environment.ignore(
          command, "--max-overhead", "the typed options need blocks of " + data + "+" + parity);
    } else {
      settings.maxOverhead(cap);
    }
  }
}
