package io.anyorder.transport.internal.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.socket.DatagramPacket;
import io.netty.util.UncheckedBooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The memory that one channel reads into: a slab of slots, each large enough for any datagram.
 *
 * <p>Datagrams are slices of the slab, which is reused once they have been released. A handler that
 * keeps datagrams could pin a slab with each one. So once a slab fills up while still in use, all
 * later datagrams are copied.
 */
final class ReadBuffers extends ChannelInboundHandlerAdapter {
  /** Holds the largest datagram, and the most that the kernel coalesces into one read. */
  static final int SLOT_BYTES = 65_536;

  private final int slabBytes;
  private final int maxSlotsPerRead;
  private int slotsPerRead;
  private int datagramsRead;
  private @Nullable ByteBuf slab;
  private int usedBytes;
  private boolean copying;

  ReadBuffers(int slots, int maxSlotsPerRead) {
    slabBytes = slots * SLOT_BYTES;
    this.maxSlotsPerRead = maxSlotsPerRead;
    slotsPerRead = maxSlotsPerRead;
  }

  /** The channel's allocator, which ends a round of reads after {@code datagramsPerRound}. */
  RecvByteBufAllocator allocator(int datagramsPerRound) {
    return new DefaultMaxMessagesRecvByteBufAllocator(datagramsPerRound) {
      @Override
      public ExtendedHandle newHandle() {
        return new MaxMessageHandle() {
          @Override
          public int guess() {
            return slotsPerRead * SLOT_BYTES;
          }

          /**
           * A batch with empty slots has drained the socket, so another read would find nothing.
           */
          @Override
          public boolean continueReading(UncheckedBooleanSupplier maybeMoreData) {
            return (maxSlotsPerRead == 1 || datagramsRead >= slotsPerRead)
                && super.continueReading(maybeMoreData);
          }

          @Override
          public ByteBuf allocate(ByteBufAllocator alloc) {
            return nextSlice(alloc);
          }
        };
      }
    };
  }

  private ByteBuf nextSlice(ByteBufAllocator alloc) {
    // Each slot costs time even if it stays empty, so their number follows the traffic.
    if (datagramsRead >= slotsPerRead) {
      slotsPerRead = Math.min(maxSlotsPerRead, 2 * slotsPerRead);
    } else if (datagramsRead > 0 && 2 * datagramsRead < slotsPerRead) {
      slotsPerRead /= 2;
    }
    datagramsRead = 0;
    int readBytes = slotsPerRead * SLOT_BYTES;
    if (slab != null && slab.refCnt() == 1) {
      usedBytes = 0;
    } else if (slab != null && usedBytes + readBytes > slabBytes) {
      copying = true;
      releaseSlab();
    }
    if (slab == null) {
      slab = alloc.directBuffer(slabBytes, slabBytes);
      usedBytes = 0;
    }
    ByteBuf slots = slab.retainedSlice(usedBytes, readBytes).clear();
    usedBytes += readBytes;
    return slots;
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object message) {
    datagramsRead++;
    if (copying && message instanceof DatagramPacket packet) {
      DatagramPacket copy;
      try {
        ByteBuf content = packet.content();
        copy = packet.replace(ctx.alloc().ioBuffer(content.readableBytes()).writeBytes(content));
      } finally {
        packet.release();
      }
      ctx.fireChannelRead(copy);
    } else {
      ctx.fireChannelRead(message);
    }
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext ctx) {
    releaseSlab();
  }

  private void releaseSlab() {
    if (slab != null) {
      slab.release();
      slab = null;
    }
  }
}
