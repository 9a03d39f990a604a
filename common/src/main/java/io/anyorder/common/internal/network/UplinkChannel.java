package io.anyorder.common.internal.network;

import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Sockets;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The socket of an {@link Uplink}, whose interface or address may be absent, and appear later. */
final class UplinkChannel {
  /** Only acknowledgements are read. */
  private static final int READ_SLOTS = 4;

  final Uplink uplink;
  private final InetSocketAddress local;
  private final int dscp;
  private volatile @Nullable Channel channel;
  private String problem = "its socket is not open yet";
  private int deviceIndex;

  UplinkChannel(Uplink uplink, List<Destination> destinations, int dscp) {
    this.uplink = uplink;
    this.dscp = dscp;
    local = uplink.address() != null ? uplink.address() : Destination.localFor(destinations);
  }

  /** Null while it cannot be bound. */
  @Nullable Channel channel() {
    return channel;
  }

  /** Binds it if it is not, and returns the state of its interface. It must not run on the loop. */
  RouteState refresh(EventLoop loop, Supplier<ChannelHandler> handlers) {
    try {
      NetworkInterface device =
          uplink.device().isEmpty() ? null : NetworkInterface.getByName(uplink.device());
      int index = device == null ? 0 : device.getIndex();
      if (index != deviceIndex) {
        // A socket is tied to the index, which a recreated interface does not keep.
        close();
        deviceIndex = index;
      }
      if (channel == null && !loop.isShuttingDown()) {
        bind(loop, handlers.get());
      }
      return channel == null
          ? RouteState.blocked(problem)
          : device == null ? RouteState.LOCAL : RouteCheck.read(device);
    } catch (SocketException changing) {
      return RouteState.blocked("its interface cannot be read (" + Text.reason(changing) + ")");
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for the socket to close.
  void close() {
    Optional.ofNullable(channel).ifPresent(Channel::close);
    channel = null;
  }

  private void bind(EventLoop loop, ChannelHandler handler) {
    Bootstrap bootstrap = Sockets.bootstrap(loop, local, READ_SLOTS, true, handler);
    if (dscp != 0) {
      bootstrap.option(ChannelOption.IP_TOS, dscp << 2);
    }
    if (!uplink.device().isEmpty()) {
      Sockets.bindToDevice(bootstrap, uplink.device());
    }
    ChannelFuture bound = bootstrap.bind().awaitUninterruptibly();
    if (bound.isSuccess()) {
      channel = bound.channel();
    } else {
      problem = Text.reason(bound.cause());
    }
  }
}
