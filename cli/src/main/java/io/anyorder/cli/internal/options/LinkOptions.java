package io.anyorder.cli.internal.options;

import static java.util.Objects.requireNonNullElse;

import io.anyorder.cli.internal.values.Converters;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.service.Link;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that describe a link to both send and plan, apart from its loss. */
public final class LinkOptions {

  @Option(
      names = "--burst",
      paramLabel = "PACKETS",
      description = "The mean length of a run of losses (default: 1, independent losses).")
  private double burst = 1;

  @Option(
      names = "--risk",
      paramLabel = "P",
      converter = Converters.Probability.class,
      description =
          "The accepted chance of losing a block (default: 1e-9; 1e-4 for send --udp-in).")
  private @Nullable Double risk;

  @Option(
      names = "--rate",
      paramLabel = "BITS",
      converter = Converters.Rate.class,
      description =
          "The most bits a second on the wire (default: 100M; no cap if the receiver answers).")
  private @Nullable Long rate;

  @Option(
      names = "--mtu",
      paramLabel = "BYTES",
      description =
          "The longest IP packet that the path carries (default: 1280; found if the receiver answers).")
  private @Nullable Integer mtu;

  @Option(
      names = "--max-overhead",
      paramLabel = "P",
      converter = Converters.Overhead.class,
      description = "The most parity, as a share of the data (default: none).")
  private @Nullable Double maxOverhead;

  @Option(
      names = "--outage",
      paramLabel = "DURATION",
      description =
          "Survive an outage of this length (default: for files, what 3%% more bytes allow).")
  private @Nullable Duration outage;

  public Optional<Duration> outage() {
    return Optional.ofNullable(outage);
  }

  public double burst() {
    return burst;
  }

  public double riskOr(double otherwise) {
    return risk != null ? risk : otherwise;
  }

  public LinkSettings toSettings() {
    return LinkSettings.DEFAULT
        .withRate(requireNonNullElse(rate, LinkSettings.DEFAULT.rate()))
        .withMtu(requireNonNullElse(mtu, LinkSettings.DEFAULT.mtu()));
  }

  /** Sets what all channels share. */
  public Link applyTo(Link shared) {
    Optional.ofNullable(mtu).ifPresent(shared::mtu);
    Optional.ofNullable(rate).ifPresent(shared::rate);
    return shared;
  }

  /** What a channel may set for itself. */
  Link toLink() {
    Link own = new Link().expectBurst(burst);
    Optional.ofNullable(risk).ifPresent(own::risk);
    Optional.ofNullable(rate).ifPresent(own::rate);
    Optional.ofNullable(maxOverhead).ifPresent(own::maxOverhead);
    outage().ifPresent(own::expectOutage);
    return own;
  }

  public boolean hasRate() {
    return rate != null;
  }

  public Optional<Double> maxOverhead() {
    return Optional.ofNullable(maxOverhead);
  }
}
