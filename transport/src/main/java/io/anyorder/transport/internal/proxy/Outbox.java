package io.anyorder.transport.internal.proxy;

import io.anyorder.netty.internal.PacketRun;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;

/** Collects datagrams for one recipient and writes neighbours of one size as a single run. */
final class Outbox {
  private final List<byte[]> waiting = new ArrayList<>();
  private final ChannelFuture socket;
  private final InetSocketAddress recipient;
  private final Tally tally;
  private int expected;

  /** Sends on the channel of {@code socket}, once that has been bound. */
  Outbox(ChannelFuture socket, InetSocketAddress recipient, Tally tally) {
    this.socket = socket;
    this.recipient = recipient;
    this.tally = tally;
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
      tally.unsent(waiting.size());
    }
    waiting.clear();
  }

  /** Writes the longest run that begins at {@code from} and returns its number of datagrams. */
  private int writeRun(Channel channel, int from) {
    int size = waiting.get(from).length;
    int bytes = size;
    int end = from + 1;
    while (end < waiting.size() && end - from < PacketRun.MAX_PACKETS) {
      int next = waiting.get(end).length;
      boolean previousWasFull = waiting.get(end - 1).length == size;
      if (!previousWasFull || next == 0 || next > size || bytes + next > PacketRun.MAX_BYTES) {
        break;
      }
      bytes += next;
      end++;
    }
    write(channel, waiting.subList(from, end), bytes);
    return end - from;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The listener handles either outcome.
  private void write(Channel channel, List<byte[]> run, int bytes) {
    int count = run.size();
    if (!channel.isWritable() && !channel.flush().isWritable()) {
      tally.unsent(count); // Netty's own queue has no bound.
      return;
    }
    ByteBuf packets = channel.alloc().directBuffer(bytes);
    run.forEach(packets::writeBytes);
    channel
        .write(new PacketRun(packets, run.get(0).length, recipient))
        .addListener(
            written -> {
              if (written.isSuccess()) {
                tally.sent(count, bytes);
              } else {
                tally.unsent(count);
              }
            });
  }
}
