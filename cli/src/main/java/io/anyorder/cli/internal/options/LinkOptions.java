package io.anyorder.cli.internal.options;

import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The mixin for what both send and plan need to know of a link, besides its loss. */
public final class LinkOptions {
  /** The least that IPv6 guarantees, as in the codec. */
  public static final int DEFAULT_MTU = 1280;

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
      description = "Bits a second on the wire, parity included (default: 100M).")
  private @Nullable Long rate;

  @Option(
      names = "--mtu",
      paramLabel = "BYTES",
      description = "The longest IP packet that the path carries (default: 1280).")
  private int mtu = DEFAULT_MTU;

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
          "Survive a spell this long with no packets (default: for files, what 3%% more bytes buy).")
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

  public Optional<Long> rate() {
    return Optional.ofNullable(rate);
  }

  public int mtu() {
    return mtu;
  }

  public Optional<Double> maxOverhead() {
    return Optional.ofNullable(maxOverhead);
  }
}
