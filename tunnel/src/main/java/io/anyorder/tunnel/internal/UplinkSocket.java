package io.anyorder.tunnel.internal;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.ClientSockets;
import io.anyorder.transport.internal.socket.KernelDrops;
import io.anyorder.transport.internal.socket.ProcTable;
import io.anyorder.transport.internal.socket.Sockets;
import io.anyorder.tunnel.internal.session.Uplink;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The socket of one of a client's paths. Its interface or address may be absent, and appear later.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The listener handles either outcome.
final class UplinkSocket implements Uplink {
  private static final int READ_SLOTS = 16;
  private static final int RECEIVE_BUFFER_BYTES = 8 << 20;

  /** The value of rp_filter for the strict mode of RFC 3704. */
  private static final int STRICT = 1;

  private final UplinkSettings settings;
  private final Driver driver;
  private final Driver.Reader reader;
  private volatile @Nullable ChannelFuture socket;
  private long drops;
  private long earlierDrops;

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
    ChannelFuture present = socket;
    ChannelFuture bound = present != null ? present : open();
    if (bound.isSuccess()) {
      driver.sendPacket(bound.channel(), packet, length, settings.server().address());
    } else if (!bound.isDone()) {
      waiting = Arrays.copyOf(packet, length);
    }
  }

  @Override
  public synchronized void reopen() {
    earlierDrops = kernelDrops();
    drops = 0;
    channel().ifPresent(Channel::close);
    socket = null;
  }

  @Override
  public Optional<Ends> ends() {
    InetSocketAddress server = settings.server().address();
    try {
      Set<InetAddress> local =
          settings.isInterface()
              ? addressesOfInterface(server.getAddress())
              : Set.of(
                  Addresses.sourceFor(server, UplinkSettings.addressOf(settings.from()), null));
      return Optional.of(new Ends(local, server.getAddress()));
    } catch (IOException changing) {
      return Optional.empty();
    }
  }

  @Override
  public Optional<String> strictFilter() {
    boolean isFiltered =
        settings.isInterface()
            && channel().isPresent()
            && !Addresses.isIpv6(settings.server().address())
            && Math.max(rpFilterOf("all"), rpFilterOf(settings.from())) == STRICT;
    // In the name of a sysctl, a slash stands for a dot.
    return isFiltered
        ? Optional.of(
            "net.ipv4.conf." + Text.printable(settings.from()).replace('.', '/') + ".rp_filter")
        : Optional.empty();
  }

  /** From any thread: the {@link KernelDrops} of all its sockets so far. */
  synchronized long kernelDrops() {
    Channel channel = channel().orElse(null);
    if (channel != null && channel.localAddress() instanceof InetSocketAddress local) {
      drops = KernelDrops.of(channel, local).orElse(drops);
    }
    return earlierDrops + drops;
  }

  private Optional<Channel> channel() {
    return Optional.ofNullable(socket).filter(ChannelFuture::isSuccess).map(ChannelFuture::channel);
  }

  private Set<InetAddress> addressesOfInterface(InetAddress like) throws SocketException {
    return Stream.ofNullable(NetworkInterface.getByName(settings.from()))
        .flatMap(NetworkInterface::inetAddresses)
        .filter(address -> address.getAddress().length == like.getAddress().length)
        .collect(Collectors.toSet());
  }

  private static int rpFilterOf(String name) {
    List<String[]> rows = ProcTable.rows("/proc/sys/net/ipv4/conf/" + name + "/rp_filter");
    return rows.isEmpty() ? 0 : Integer.parseInt(rows.get(0)[0]);
  }

  private ChannelFuture open() {
    InetAddress source = UplinkSettings.addressOf(settings.from());
    InetSocketAddress local =
        source != null
            ? new InetSocketAddress(source, 0)
            : Destination.localFor(List.of(settings.server()));
    Bootstrap bootstrap =
        Sockets.bootstrap(driver.loop, local, READ_SLOTS, true, driver.linkHandler(reader))
            .option(ChannelOption.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
            .option(ChannelOption.WRITE_BUFFER_WATER_MARK, ClientSockets.BACKLOG);
    if (settings.isInterface()) {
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
