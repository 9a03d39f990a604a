package io.anyorder.sender.internal.source;

import io.anyorder.protocol.internal.feedback.Unconfirmed;
import org.jspecify.annotations.Nullable;

/** A reading of a flow's {@link Unconfirmed}, for other threads than the event loop. */
public record Receipt(
    boolean hasMessages,
    boolean isBehind,
    boolean isDropped,
    boolean hasLost,
    boolean isConfirmed) {
  static final Receipt NONE = new Receipt(false, false, false, false, false);

  static Receipt of(@Nullable Unconfirmed flow) {
    return flow == null
        ? NONE
        : new Receipt(
            flow.hasMessages(),
            flow.hasMessages() || flow.isBusy(),
            flow.isDropped(),
            flow.hasLost(),
            flow.isConfirmed());
  }
}
