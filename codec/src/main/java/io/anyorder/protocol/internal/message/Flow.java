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

  /** The outage that the sender has said it survives, or 0. */
  long plannedOutageNanos();

  /** How often a packet did not follow the one before it in its block. */
  long tagJumps();

  /** Whether being cut off made it throw away data that had come but was not yet delivered. */
  boolean discardedData();

  /** The bytes of its longest packet that arrived, without the trailer. */
  int longestPacket();

  /** The bytes of its data packets that arrived, without their trailers. */
  long dataBytesArrived();

  /** Where an earlier run of the receiver left it, until its first sink in this run has ended. */
  default @Nullable Bookmark resumedFrom() {
    return null;
  }
}
