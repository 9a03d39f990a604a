package io.anyorder.common.internal.network;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.AddressSockets;
import io.anyorder.transport.internal.socket.ClientSockets;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.function.Supplier;

/**
 * Listens so that a reply, written to the channel on which a packet came, leaves from the address
 * that was reached. For a wildcard that takes several channels: see {@link AddressSockets}.
 */
public final class ReplyingSocket implements AutoCloseable {
  private final UdpEndpoint first;

  /** The group must have one loop, and the caller must not be on it. */
  public ReplyingSocket(
      InetSocketAddress listen, EventLoopGroup group, Supplier<ChannelHandler> handlers)
      throws IOException {
    first =
        UdpEndpoint.builder()
            .group(group)
            .option(ChannelOption.WRITE_BUFFER_WATER_MARK, ClientSockets.BACKLOG)
            .bind(listen, handlers.get());
    AddressSockets.beside(first.channel(), handlers);
  }

  /** The bound address, with the real port if port 0 was asked for. */
  public InetSocketAddress address() {
    return first.localAddress();
  }

  @Override
  public void close() {
    first.close();
  }
}
