package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.values.BlockShape;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.service.Link;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options for how a sender, or one of its channels, codes and paces. */
public final class CodingOptions {

  @Option(
      names = "--loss",
      paramLabel = "P",
      converter = Converters.Probability.class,
      description = "The share of packets that the link loses (default: 5%%).")
  private @Nullable Double loss;

  @Option(
      names = "--fec",
      paramLabel = "K+M",
      description = "Data and parity packets of a block, instead of deriving them from --loss.")
  private @Nullable BlockShape fec;

  @Mixin public final LinkOptions link = new LinkOptions();

  @Option(
      names = "--latency",
      paramLabel = "DURATION",
      description = "The longest that a message waits for its block to close (default: 20ms).")
  private @Nullable Duration latency;

  @Option(
      names = "--adapt",
      description = "Ask for acknowledgements (default: a single receiver, but not a group).")
  private @Nullable Boolean adapt;

  @Option(
      names = "--window",
      description =
          "Use the sliding-window code, which suits live traffic (default: for datagrams).")
  private @Nullable Boolean window;

  /** What a channel may set for itself. */
  Link toLink() {
    Link own = link.toLink();
    Optional.ofNullable(adapt).ifPresent(own::adapt);
    Optional.ofNullable(loss).ifPresent(own::expectLoss);
    Optional.ofNullable(fec).ifPresent(block -> own.fec(block.data(), block.parity()));
    Optional.ofNullable(latency).ifPresent(own::latency);
    Optional.ofNullable(window).ifPresent(own::window);
    return own;
  }
}
