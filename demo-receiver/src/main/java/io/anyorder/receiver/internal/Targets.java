package io.anyorder.receiver.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Delivery;
import io.anyorder.receiver.internal.output.Target;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Where a receive daemon delivers each channel.
 *
 * @param configured by the channel's name. Flows without a channel have the empty name
 * @param others makes the target of any other channel; null if those have no place
 */
public record Targets(Map<String, Target> configured, @Nullable Function<String, Target> others) {
  /** Only flows without a channel have a place. */
  public static Targets of(Target target) {
    return new Targets(Map.of("", target), null);
  }

  boolean hasNamedChannels() {
    return configured.keySet().stream().anyMatch(name -> !name.isEmpty());
  }

  /** With named channels, a quarter is for the outputs' queues, and half stays the codec's. */
  Target.MemoryPlan planMemory(long cap) {
    return hasNamedChannels()
        ? new Target.MemoryPlan(cap / 8, cap / 4, cap / 8, 0)
        : unnamed().planMemory(cap);
  }

  /** The order for a flow whose channel is not yet verified. */
  Delivery deliveryBeforeStart(boolean hasKey) {
    return hasNamedChannels() ? Delivery.ORDERED : unnamed().delivery(hasKey);
  }

  private Target unnamed() {
    return requireNonNull(configured.get(""));
  }
}
