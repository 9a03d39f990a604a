package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.status.Progress;
import io.anyorder.protocol.internal.wire.Content;
import java.io.IOException;
import java.util.Map;

/** Where a send daemon's messages come from. */
public interface Source {
  Content content();

  /**
   * Sends until the input ends or {@link MessageWriter#isStopping}.
   *
   * @return whether all of the input was handed to the writer
   */
  boolean run(MessageWriter writer) throws IOException, InterruptedException;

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
