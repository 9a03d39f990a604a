package io.anyorder.sender.internal;

import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.transport.internal.daemon.Progress;
import java.io.IOException;
import java.util.Map;

/** Where a send daemon's messages come from. */
public interface Source {
  Content content();

  /**
   * Sends until the input ends or {@link Outbox#isStopping}.
   *
   * @return whether all of the input was handed to the outbox
   */
  boolean run(Outbox outbox) throws IOException, InterruptedException;

  /** The bytes that it will send in all, if that is known. */
  default Progress progress(long messageBytesSent) {
    return new Progress(messageBytesSent, Progress.UNKNOWN);
  }

  /** The bytes of input in messages of that many bytes. */
  default long contentBytes(long messageBytesSent) {
    return messageBytesSent;
  }

  /** Whether input that did not leave stays where it was, so that nothing is lost. */
  default boolean keepsWhatFailed() {
    return false;
  }

  /** Counters of its own, by snake_case name. */
  default Map<String, Long> counters() {
    return Map.of();
  }
}
