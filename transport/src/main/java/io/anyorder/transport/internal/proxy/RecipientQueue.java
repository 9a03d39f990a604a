package io.anyorder.transport.internal.proxy;

import io.anyorder.netty.internal.PacketRun;
import io.anyorder.netty.internal.RunShape;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;

/** Collects datagrams for one recipient and writes consecutive ones of equal size as one run. */
final class RecipientQueue {
  private final List<byte[]> waiting = new ArrayList<>();
  private final RunShape shape = new RunShape(PacketRun.MAX_PACKETS);
  private final ChannelFuture socket;
  private final InetSocketAddress recipient;
  private final RunningCounts counts;
  private int expected;

  /** Sends on the channel of {@code socket}, once that has been bound. */
  RecipientQueue(ChannelFuture socket, InetSocketAddress recipient, RunningCounts counts) {
    this.socket = socket;
    this.recipient = recipient;
    this.counts = counts;
  }

  /** Notes datagrams that are on the link and will end up here. */
  void expect(int datagrams) {
    expected += datagrams;
  }

  boolean isExpecting() {
    return expected > 0;
  }

  /** Returns whether this is the first datagram since the last flush. */
  boolean add(byte[] datagram) {
    expected--;
    waiting.add(datagram);
    return waiting.size() == 1;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The listener handles either outcome.
  void flush() {
    if (!socket.isDone()) {
      socket.addListener(bound -> flush());
      return;
    }
    if (socket.isSuccess()) {
      for (int from = 0; from < waiting.size(); ) {
        from += writeRun(socket.channel(), from);
      }
      socket.channel().flush();
    } else {
      counts.unsent(waiting.size());
    }
    waiting.clear();
  }

  /** Writes the longest run that begins at {@code from} and returns its number of datagrams. */
  @SuppressWarnings("FutureReturnValueIgnored") // The listener handles either outcome.
  private int writeRun(Channel channel, int from) {
    shape.clear();
    int end = from;
    while (end < waiting.size() && shape.tryAdd(waiting.get(end).length)) {
      end++;
    }
    int count = shape.packets();
    int bytes = shape.bytes();
    if (!channel.isWritable() && !channel.flush().isWritable()) {
      counts.unsent(count); // Netty's own queue has no bound.
      return count;
    }
    ByteBuf packets = channel.alloc().directBuffer(bytes);
    waiting.subList(from, end).forEach(packets::writeBytes);
    channel
        .write(new PacketRun(packets, shape.packetSize(), recipient))
        .addListener(
            written -> {
              if (written.isSuccess()) {
                counts.sent(count, bytes);
              } else {
                counts.unsent(count);
              }
            });
    return count;
  }
}
