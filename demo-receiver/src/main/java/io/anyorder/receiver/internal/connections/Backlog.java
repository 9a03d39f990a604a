package io.anyorder.receiver.internal.connections;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.io.IOException;
import java.nio.channels.GatheringByteChannel;
import java.util.ArrayDeque;

/**
 * The bytes that wait for one reader, in pages, so that tiny writes cost no more than large ones.
 */
final class Backlog {
  /** What a page costs beside its bytes. */
  private static final int PAGE_OVERHEAD = 128;

  private static final int MIN_PAGE_BYTES = 2 << 10;

  private final ArrayDeque<ByteBuf> pages = new ArrayDeque<>(1);
  private long footprint;

  boolean isEmpty() {
    return pages.isEmpty();
  }

  long footprint() {
    return footprint;
  }

  /** The bytes are copied. */
  void add(ByteBuf bytes) {
    if (pages.isEmpty() || !pages.getLast().isWritable(bytes.readableBytes())) {
      int size = Math.max(MIN_PAGE_BYTES, bytes.readableBytes());
      pages.add(ByteBufAllocator.DEFAULT.directBuffer(size, size));
      footprint += size + PAGE_OVERHEAD;
    }
    pages.getLast().writeBytes(bytes.duplicate());
  }

  /** Returns the bytes that the channel took in one write. */
  int writeTo(GatheringByteChannel channel) throws IOException {
    ByteBuf page = pages.getFirst();
    int count = page.readBytes(channel, page.readableBytes());
    if (!page.isReadable()) {
      dropFirst();
    }
    return count;
  }

  /** Returns the bytes that it dropped. */
  long clear() {
    long dropped = 0;
    while (!pages.isEmpty()) {
      dropped += pages.getFirst().readableBytes();
      dropFirst();
    }
    return dropped;
  }

  private void dropFirst() {
    ByteBuf page = pages.removeFirst();
    footprint -= page.capacity() + PAGE_OVERHEAD;
    page.release();
  }
}
