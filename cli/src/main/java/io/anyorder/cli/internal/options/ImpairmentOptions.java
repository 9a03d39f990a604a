package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.values.Converters.Probability;
import io.anyorder.cli.internal.values.Converters.Rate;
import io.anyorder.transport.Impairments;
import java.time.Duration;
import picocli.CommandLine.Option;

/** The options that describe a simulated bad link. */
public final class ImpairmentOptions {
  @Option(
      names = "--loss",
      paramLabel = "P",
      converter = Probability.class,
      description = "The share of datagrams to drop, such as 5%% or 0.05.")
  private double loss;

  @Option(
      names = "--burst",
      paramLabel = "PACKETS",
      description = "The mean length of a run of losses (default: 1, independent losses).")
  private double burst = Impairments.NONE.burst();

  @Option(
      names = "--reorder",
      paramLabel = "WINDOW",
      description = "Shuffle datagrams within a window of this many.")
  private int reorder;

  @Option(names = "--delay", paramLabel = "D", description = "Delay each datagram, such as 20ms.")
  private Duration delay = Duration.ZERO;

  @Option(names = "--jitter", paramLabel = "D", description = "Add a random 0 to D to the delay.")
  private Duration jitter = Duration.ZERO;

  @Option(
      names = "--duplicate",
      paramLabel = "P",
      converter = Probability.class,
      description = "The share of datagrams to send twice.")
  private double duplicate;

  @Option(
      names = "--corrupt",
      paramLabel = "P",
      converter = Probability.class,
      description = "The share of datagrams to damage, so that their checksum fails.")
  private double corrupt;

  @Option(
      names = "--substitute",
      paramLabel = "P",
      converter = Probability.class,
      description = "The share of datagrams to alter and give a valid checksum.")
  private double substitute;

  @Option(
      names = "--insert",
      paramLabel = "P",
      converter = Probability.class,
      description = "The chance, per datagram, of adding a wrong one with a valid checksum.")
  private double insert;

  @Option(
      names = "--junk",
      paramLabel = "P",
      converter = Probability.class,
      description = "The chance, per datagram, of adding a random, empty or truncated one.")
  private double junk;

  @Option(
      names = "--rate",
      paramLabel = "R",
      converter = Rate.class,
      description =
          "Limit the UDP payload to this many bits a second, such as 100M (default: no limit).")
  private long rate;

  @Option(
      names = "--queue",
      paramLabel = "D",
      description =
          "Drop a datagram that --rate would delay for longer than this (default: 100ms).")
  private Duration queue = Impairments.NONE.queue();

  public Impairments toImpairments() {
    return Impairments.builder()
        .loss(loss)
        .burst(burst)
        .reorder(reorder)
        .delay(delay)
        .jitter(jitter)
        .duplicate(duplicate)
        .corrupt(corrupt)
        .substitute(substitute)
        .insert(insert)
        .junk(junk)
        .rate(rate)
        .queue(queue)
        .build();
  }
}
