package io.anyorder.transport.internal.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.socket.DatagramPacket;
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
  private final int readBytes;
  private @Nullable ByteBuf slab;
  private int usedBytes;
  private boolean copying;

  ReadBuffers(int slots, int slotsPerRead) {
    slabBytes = slots * SLOT_BYTES;
    readBytes = slotsPerRead * SLOT_BYTES;
  }

  /** The channel's allocator, which ends a round of reads after {@code datagramsPerRound}. */
  RecvByteBufAllocator allocator(int datagramsPerRound) {
    return new DefaultMaxMessagesRecvByteBufAllocator(datagramsPerRound) {
      @Override
      public ExtendedHandle newHandle() {
        return new MaxMessageHandle() {
          @Override
          public int guess() {
            return readBytes;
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
    if (slab != null && slab.refCnt() == 1) {
      usedBytes = 0;
    } else if (slab != null && usedBytes == slabBytes) {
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
