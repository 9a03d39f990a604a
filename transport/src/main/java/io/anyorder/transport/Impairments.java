package io.anyorder.transport;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What a {@link LossyProxy} does to one direction of traffic. Immutable. */
public final class Impairments {
  private static final Duration MAX_TIME = Duration.ofHours(1);

  /** A perfect link. */
  public static final Impairments NONE = builder().build();

  private final Builder values;

  private Impairments(Builder values) {
    this.values = values;
  }

  /** Starts from a perfect link. */
  public static Builder builder() {
    return new Builder();
  }

  /** Starts from these impairments. */
  public Builder toBuilder() {
    return values.copy();
  }

  public double loss() {
    return values.loss;
  }

  public double burst() {
    return values.burst;
  }

  public int reorder() {
    return values.reorder;
  }

  public Duration delay() {
    return values.delay;
  }

  public Duration jitter() {
    return values.jitter;
  }

  public double duplicate() {
    return values.duplicate;
  }

  public double corrupt() {
    return values.corrupt;
  }

  public double substitute() {
    return values.substitute;
  }

  public double insert() {
    return values.insert;
  }

  public double junk() {
    return values.junk;
  }

  public long rate() {
    return values.rate;
  }

  public Duration queue() {
    return values.queue;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Impairments that && asList().equals(that.asList());
  }

  @Override
  public int hashCode() {
    return asList().hashCode();
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "Impairments[loss=%s, burst=%s, reorder=%s, delay=%s, jitter=%s, duplicate=%s,"
            + " corrupt=%s, substitute=%s, insert=%s, junk=%s, rate=%s, queue=%s]",
        asList().toArray());
  }

  private List<Object> asList() {
    return List.of(
        loss(),
        burst(),
        reorder(),
        delay(),
        jitter(),
        duplicate(),
        corrupt(),
        substitute(),
        insert(),
        junk(),
        rate(),
        queue());
  }

  /** Chances must be from 0 to 1, and times at most an hour. Setters throw on other values. */
  public static final class Builder {
    private double loss;
    private double burst = 1;
    private int reorder;
    private Duration delay = Duration.ZERO;
    private Duration jitter = Duration.ZERO;
    private double duplicate;
    private double corrupt;
    private double substitute;
    private double insert;
    private double junk;
    private long rate;
    private Duration queue = Duration.ofMillis(100);

    private Builder() {}

    /** The share of datagrams that is lost in the long run. */
    public Builder loss(double chance) {
      loss = checked("loss", chance);
      return this;
    }

    /** The mean length of a run of losses. The default, 1, stands for independent losses. */
    public Builder burst(double packets) {
      if (!Double.isFinite(packets) || packets < 1) {
        throw new IllegalArgumentException("burst must be 1 packet or more, not " + packets);
      }
      burst = packets;
      return this;
    }

    /**
     * Shuffles datagrams so that each is overtaken by fewer than {@code window} others. Held
     * datagrams are sent once the link has been silent for 50 ms.
     */
    public Builder reorder(int window) {
      if (window < 0) {
        throw new IllegalArgumentException("reorder must be 0 packets or more, not " + window);
      }
      reorder = window;
      return this;
    }

    /** The time that every datagram is held. */
    public Builder delay(Duration time) {
      delay = checked("delay", time);
      return this;
    }

    /** Adds to each delay a time drawn evenly from 0 to {@code time}, which also reorders. */
    public Builder jitter(Duration time) {
      jitter = checked("jitter", time);
      return this;
    }

    /** The chance that a datagram that passes intact is sent twice. */
    public Builder duplicate(double chance) {
      duplicate = checked("duplicate", chance);
      return this;
    }

    /** The chance of flipped bits in a datagram that is neither dropped nor substituted. */
    public Builder corrupt(double chance) {
      corrupt = checked("corrupt", chance);
      return this;
    }

    /** The chance that a datagram that is not dropped is altered and given a valid checksum. */
    public Builder substitute(double chance) {
      substitute = checked("substitute", chance);
      return this;
    }

    /** The chance, for each datagram, of an extra wrong one with a valid checksum. */
    public Builder insert(double chance) {
      insert = checked("insert", chance);
      return this;
    }

    /** The chance, per datagram, of an extra random, empty or truncated one with a bad checksum. */
    public Builder junk(double chance) {
      junk = checked("junk", chance);
      return this;
    }

    /** Limits the link rate, in bits of UDP payload a second. The default, 0, is no limit. */
    public Builder rate(long bitsPerSecond) {
      if (bitsPerSecond < 0) {
        throw new IllegalArgumentException("rate must be 0 or more, not " + bitsPerSecond);
      }
      rate = bitsPerSecond;
      return this;
    }

    /** Drops a datagram that would wait longer than this for the rate limit: 100 ms by default. */
    public Builder queue(Duration time) {
      queue = checked("queue", time);
      return this;
    }

    /** Throws {@link IllegalArgumentException} if the bursts are too short to reach the loss. */
    public Impairments build() {
      // At least one datagram passes between two bursts.
      if (burst > 1 && loss < 1 && loss > burst / (burst + 1)) {
        throw new IllegalArgumentException(
            String.format(
                Locale.ROOT,
                "a loss of %s needs a burst of at least %.2f, or 1 for independent losses",
                loss,
                loss / (1 - loss)));
      }
      return new Impairments(copy());
    }

    private Builder copy() {
      return new Builder()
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
          .queue(queue);
    }

    private static double checked(String name, double chance) {
      if (!(chance >= 0 && chance <= 1)) {
        throw new IllegalArgumentException(name + " must be from 0 to 1, not " + chance);
      }
      return chance;
    }

    private static Duration checked(String name, Duration time) {
      if (time.isNegative() || time.compareTo(MAX_TIME) > 0) {
        throw new IllegalArgumentException(name + " must be from 0 to 1 hour");
      }
      return time;
    }
  }
}
