package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** What a receiver knows of one sender's flow. */
public interface Flow {
  long id();

  /** Where its latest verified block came from. */
  InetSocketAddress sender();

  Label label();

  default Content content() {
    return label().content();
  }

  /** The bytes of all its messages up to the last block dealt with, delivered or not. */
  long messageBytesSent();

  /** Whether being cut off made it throw away data that had come but was not yet delivered. */
  boolean discardedData();

  /** Where an earlier run of the receiver left it, until its first sink in this run has ended. */
  default @Nullable Bookmark resumedFrom() {
    return null;
  }
}
