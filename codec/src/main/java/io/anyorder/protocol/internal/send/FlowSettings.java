package io.anyorder.protocol.internal.send;

import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.Liveness;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The settings of one flow. The constructor checks each value, and {@link FlowPlan} checks them
 * against each other and the link's.
 *
 * @param isEager whether a packet leaves as soon as no input is waiting, full or not
 * @param latency the longest that a message waits for others to share its parity
 * @param outage the outage that the flow must survive. If it is null, files get a default amount of
 *     outage parity and other content gets none
 * @param endsWhenIdle whether the flow ends by itself after {@link Liveness#IDLE} without a message
 */
public record FlowSettings(
    Label label,
    Coding coding,
    boolean isEager,
    Duration latency,
    @Nullable Duration outage,
    Priority priority,
    boolean endsWhenIdle) {
  public static final Duration DEFAULT_LATENCY = Duration.ofMillis(20);

  /** A flow sends only while no flow of a higher priority can. Equal ones take turns. */
  public enum Priority {
    HIGH,
    NORMAL,
    LOW
  }

  public FlowSettings {
    if (latency.isNegative()
        || latency.compareTo(Duration.ofNanos(Liveness.HEARTBEAT_INTERVAL)) > 0) {
      throw InvalidSettingException.of("latency", "latency must be from 0 to 3 s");
    } else if (outage != null
        && (outage.isNegative() || outage.compareTo(ControlFormat.MAX_OUTAGE) > 0)) {
      throw InvalidSettingException.of("outage", "the outage must be from 0 to 10 minutes");
    }
  }

  /** Datagrams are sent eagerly, and only a pipeline's messages have a flow that ends when idle. */
  public static FlowSettings of(Content content, Coding coding) {
    boolean isEager = content == Content.DATAGRAMS;
    boolean endsWhenIdle = content == Content.MESSAGES;
    return new FlowSettings(
        Label.of(content), coding, isEager, DEFAULT_LATENCY, null, Priority.NORMAL, endsWhenIdle);
  }

  public Content content() {
    return label.content();
  }

  public FlowSettings withChannel(String name) {
    return new FlowSettings(
        new Label(content(), name), coding, isEager, latency, outage, priority, endsWhenIdle);
  }

  public FlowSettings withCoding(Coding value) {
    return new FlowSettings(label, value, isEager, latency, outage, priority, endsWhenIdle);
  }

  public FlowSettings withEager(boolean value) {
    return new FlowSettings(label, coding, value, latency, outage, priority, endsWhenIdle);
  }

  public FlowSettings withLatency(Duration value) {
    return new FlowSettings(label, coding, isEager, value, outage, priority, endsWhenIdle);
  }

  public FlowSettings withOutage(@Nullable Duration value) {
    return new FlowSettings(label, coding, isEager, latency, value, priority, endsWhenIdle);
  }

  public FlowSettings withPriority(Priority value) {
    return new FlowSettings(label, coding, isEager, latency, outage, value, endsWhenIdle);
  }

  boolean expectsOutage() {
    return outage != null && !outage.isZero();
  }
}
