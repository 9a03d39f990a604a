package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.values.Converters;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.service.Link;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options with which a tunnel's client describes the link. */
public final class TunnelLinkOptions {
  @Option(
      names = "--loss",
      paramLabel = "P",
      converter = Converters.Probability.class,
      description = "The link's loss, until each direction has measured its own (default: 5%%).")
  private double loss = Coding.DEFAULT_LOSS.loss();

  @Option(
      names = "--burst",
      paramLabel = "PACKETS",
      description = "The mean length of a run of losses, until then (default: 1).")
  private double burst = 1;

  @Option(
      names = "--latency",
      paramLabel = "DURATION",
      description = "The time within which 99%% of losses are repaired (default: 20ms).")
  private Duration latency = Duration.ofMillis(20);

  @Option(
      names = "--hold",
      paramLabel = "DURATION",
      description =
          "How long datagrams wait behind a missing one (default: from the paths' delays).")
  private @Nullable Duration hold;

  @Option(
      names = "--rate",
      paramLabel = "BITS",
      converter = Converters.Rate.class,
      description =
          "The most bits a second in each direction (default: 1G). A server's rate caps every client.")
  private @Nullable Long rate;

  @Option(
      names = "--mtu",
      paramLabel = "BYTES",
      description =
          "The longest IP packet to try on each path (default: 1500; without epoll, 1280).")
  private @Nullable Integer mtu;

  @Option(
      names = "--max-overhead",
      paramLabel = "P",
      converter = Converters.Overhead.class,
      description = "The most repairs, as a share of the data (default: none).")
  private double maxOverhead = Double.POSITIVE_INFINITY;

  @Option(
      names = "--cipher",
      paramLabel = "aes|chacha20",
      description = "The cipher to use with --key (default: aes).")
  private @Nullable CipherSuite cipher;

  public Optional<Duration> hold() {
    return Optional.ofNullable(hold);
  }

  public CipherSuite cipher() {
    return Objects.requireNonNullElse(cipher, CipherSuite.AES);
  }

  public Link toLink(NoKeyOption noKey, boolean hasKey) {
    Link link =
        noKey
            .toLink(hasKey, cipher)
            .expectLoss(loss)
            .expectBurst(burst)
            .latency(latency)
            .maxOverhead(maxOverhead);
    if (mtu != null) {
      link.mtu(mtu);
    }
    return rate == null ? link : link.rate(rate);
  }
}
