package io.anyorder.protocol.internal.outage;

import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** Stores the messages and parity that an {@link OutageRepairer} may need later. */
public interface RepairStorage {
  RepairStorage MEMORY = bytes -> () -> bytes;

  /** A handle to stored bytes. */
  interface Item {
    /** Returns the bytes, or null if they are lost. The storage still owns the array. */
    byte @Nullable [] read();

    default void release() {}
  }

  /** Takes ownership of the array. */
  Item store(byte[] bytes);

  /** A handle to read a message back after its delivery, or null if the caller must copy it. */
  default @Nullable Item locate(ByteBuf message) {
    return null;
  }
}
