package io.anyorder.protocol.internal.outage;

import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** Where an {@link OutageRepairer} keeps what it may need again. */
public interface RepairStorage {
  RepairStorage MEMORY = bytes -> () -> bytes;

  /** Bytes that were stored. */
  interface Item {
    /** Null if it has been lost. The array is only lent. */
    byte @Nullable [] read();

    default void release() {}
  }

  /** Takes ownership of the array. */
  Item store(byte[] bytes);

  /** Where a message that is about to be delivered can be read again, if it needs no copy. */
  default @Nullable Item locate(ByteBuf message) {
    return null;
  }
}
