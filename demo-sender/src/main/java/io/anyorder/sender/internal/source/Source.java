package io.anyorder.sender.internal.source;

import io.anyorder.status.Progress;
import java.io.IOException;

/** Where a send daemon's messages come from. It counts the bytes of its input in its status. */
public interface Source {
  /**
   * Sends until the input ends or {@link MessageWriter#isStopping}.
   *
   * @return whether all of the input was handed to the writer
   */
  boolean run(MessageWriter writer) throws IOException, InterruptedException;

  /** Whether it ends by itself, whatever other programs do. */
  default boolean isFinite() {
    return false;
  }

  /** The bytes of input that it will send in all, if that is known. */
  default long totalBytes() {
    return Progress.UNKNOWN;
  }

  /** Whether input that did not leave stays where it was, so that nothing is lost. */
  default boolean keepsWhatFailed() {
    return false;
  }

  /** After {@link #run} has failed: whether it was only the receiver's confirmation that did. */
  default boolean hasSentAll() {
    return false;
  }

  /** Whether the receiver has said that it has all of the input. Ask after it has run. */
  default boolean isConfirmed(boolean isFlowConfirmed) {
    return isFlowConfirmed;
  }

  /** Whether it goes on waiting for a receiver that does not listen, as a daemon does. */
  default boolean waitsForReceiver() {
    return false;
  }

  /** The datagrams of its input that the kernel dropped. */
  default long kernelDrops() {
    return 0;
  }
}
