package io.anyorder.tunnel.internal;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.ClientSockets;
import io.anyorder.transport.internal.socket.Sockets;
import io.anyorder.tunnel.internal.session.Uplink;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The socket of one of a client's paths. Its interface or address may be absent, and appear later.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The listener handles either outcome.
final class UplinkSocket implements Uplink {
  private static final int READ_SLOTS = 16;
  private static final int RECEIVE_BUFFER_BYTES = 8 << 20;

  private final UplinkSettings settings;
  private final Driver driver;
  private final Driver.Reader reader;
  private @Nullable ChannelFuture socket;

  /** The latest packet that was due while the socket was being bound. */
  private byte @Nullable [] waiting;

  UplinkSocket(UplinkSettings settings, Driver driver, Driver.Reader reader) {
    this.settings = settings;
    this.driver = driver;
    this.reader = reader;
  }

  @Override
  public String name() {
    return settings.name();
  }

  @Override
  public boolean isStandby() {
    return settings.isStandby();
  }

  @Override
  public void send(byte[] packet, int length) {
    ChannelFuture bound = socket != null ? socket : open();
    if (bound.isSuccess()) {
      driver.write(
          bound.channel(),
          bound.channel().alloc().ioBuffer(length).writeBytes(packet, 0, length),
          settings.server().address());
    } else if (!bound.isDone()) {
      waiting = Arrays.copyOf(packet, length);
    }
  }

  @Override
  public void reopen() {
    if (socket != null && socket.isSuccess()) {
      socket.channel().close();
    }
    socket = null;
  }

  private ChannelFuture open() {
    InetAddress source = UplinkSettings.addressOf(settings.from());
    InetSocketAddress local =
        source != null
            ? new InetSocketAddress(source, 0)
            : Destination.localFor(List.of(settings.server()));
    Bootstrap bootstrap =
        Sockets.bootstrap(driver.loop, local, READ_SLOTS, true, driver.handler(reader))
            .option(ChannelOption.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
            .option(ChannelOption.WRITE_BUFFER_WATER_MARK, ClientSockets.BACKLOG);
    if (source == null && !settings.from().isEmpty()) {
      Sockets.bindToDevice(bootstrap, settings.from());
    }
    ChannelFuture bound = bootstrap.bind();
    socket = bound;
    bound.addListener(done -> driver.loop.execute(() -> opened(bound)));
    return bound;
  }

  private void opened(ChannelFuture bound) {
    byte[] packet = waiting;
    waiting = null;
    if (!bound.isSuccess()) {
      driver.context.status.warn(
          Problem.NETWORK,
          "cannot send from "
              + Text.printable(settings.from())
              + " yet: "
              + Text.reason(bound.cause()));
      return;
    }
    Sockets.forceReceiveBuffer(bound.channel(), RECEIVE_BUFFER_BYTES);
    if (packet != null) {
      send(packet, packet.length);
      driver.run();
    }
  }
}
