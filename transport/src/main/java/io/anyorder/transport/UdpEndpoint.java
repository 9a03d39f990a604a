package io.anyorder.transport;

import io.anyorder.transport.internal.socket.AddressSockets;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.KernelDrops;
import io.anyorder.transport.internal.socket.Sockets;
import io.anyorder.transport.internal.socket.Transport;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.DatagramChannel;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A bound UDP channel, tuned for bulk traffic.
 *
 * <pre>{@code
 * try (UdpEndpoint endpoint = UdpEndpoint.builder().bind(address, codec, yourHandler)) {
 *   endpoint.channel().writeAndFlush(packet);
 * }
 * }</pre>
 *
 * <p>On Linux it uses epoll, batched system calls and the kernel's segmentation and receive
 * offload, where each is available. Elsewhere it uses NIO. Datagrams of 0 to 65,507 bytes pass
 * whole in both directions. An ICMP error never closes the channel.
 */
public final class UdpEndpoint implements AutoCloseable {

  /** Datagrams read in one system call, at 64 KiB each: 1 MiB for a socket. */
  private static final int READ_SLOTS = 16;

  /** About 100 ms at 1 Gbit/s: enough for a GC pause or a busy processor. */
  private static final int DEFAULT_BUFFER_BYTES = 16 << 20;

  private final DatagramChannel channel;
  private final @Nullable EventLoopGroup ownedGroup;
  private final Teardown teardown;
  private final InetSocketAddress localAddress;
  private final int requestedBufferBytes;
  private final int grantedBufferBytes;
  private final long overflowsBefore;
  private volatile OptionalLong lastKernelDrops = OptionalLong.empty();
  private @Nullable Future<?> closed;

  private UdpEndpoint(
      DatagramChannel channel,
      @Nullable EventLoopGroup ownedGroup,
      Teardown teardown,
      int requestedBufferBytes,
      long overflowsBefore) {
    this.channel = channel;
    this.overflowsBefore = overflowsBefore;
    this.ownedGroup = ownedGroup;
    this.teardown = teardown;
    this.requestedBufferBytes = requestedBufferBytes;
    localAddress = channel.localAddress();
    grantedBufferBytes = Sockets.receiveBufferBytes(channel);
  }

  public static Builder builder() {
    return new Builder();
  }

  public DatagramChannel channel() {
    return channel;
  }

  /** The bound address, with the real port if port 0 was asked for. */
  public InetSocketAddress localAddress() {
    return localAddress;
  }

  /** The receive buffer that the kernel granted, comparable with what was asked for. */
  public int receiveBufferBytes() {
    return grantedBufferBytes;
  }

  /** Whether the kernel granted a smaller receive buffer than was asked for. */
  public boolean isReceiveBufferCapped() {
    return grantedBufferBytes < requestedBufferBytes;
  }

  /** One line of advice on raising the kernel's cap, or empty if the buffer was not capped. */
  public Optional<String> receiveBufferAdvice() {
    if (!isReceiveBufferCapped()) {
      return Optional.empty();
    }
    return Optional.of(
        "the kernel capped the receive buffer at "
            + grantedBufferBytes / 1024
            + " KiB; raise it with: sysctl -w "
            + Sockets.receiveBufferSysctl()
            + "="
            + requestedBufferBytes);
  }

  /**
   * How often the kernel dropped input for this socket because its buffer was full. Datagrams that
   * it had coalesced may count as one. Empty except on Linux. Each call reads files in {@code
   * /proc}; after {@link #close} it gives the last reading.
   */
  public OptionalLong kernelDrops() {
    OptionalLong drops = KernelDrops.of(channel, localAddress);
    if (drops.isPresent()) {
      long overflows = KernelDrops.overflowsOfAllSockets().orElse(Long.MAX_VALUE) - overflowsBefore;
      long all = drops.getAsLong() + AddressSockets.kernelDropsBeside(channel);
      lastKernelDrops = OptionalLong.of(Math.min(all, overflows));
    }
    return lastKernelDrops;
  }

  /**
   * Closes the channel through its pipeline, so that handlers may drain for as long as they need,
   * then stops the event loop unless it is the caller's. Except on the event loop, it waits for
   * both, and until the handlers there have seen {@code channelInactive}.
   */
  @Override
  public void close() {
    Future<?> done = startClosing();
    if (!channel.eventLoop().inEventLoop()) {
      done.awaitUninterruptibly();
      if (!channel.isOpen()) {
        teardown.await(channel.eventLoop());
      }
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The group's termination future covers both steps.
  private synchronized Future<?> startClosing() {
    if (closed == null) {
      kernelDrops(); // Save the count, which is gone once the socket closes.
      ChannelFuture closing = channel.isOpen() ? channel.close() : channel.closeFuture();
      EventLoopGroup group = ownedGroup;
      if (group == null) {
        closed = closing;
      } else {
        closing.addListener(unused -> stop(group));
        closed = group.terminationFuture();
      }
    }
    return closed;
  }

  private static Future<?> stop(EventLoopGroup group) {
    return group.shutdownGracefully(0, 5, TimeUnit.SECONDS);
  }

  /** Settings for endpoints. One builder may bind several. */
  public static final class Builder {
    private final List<Consumer<Bootstrap>> options = new ArrayList<>();
    private @Nullable EventLoopGroup group;
    private boolean nio;
    private boolean offload = true;
    private int receiveBufferBytes =
        Integer.getInteger("anyorder.receiveBuffer", DEFAULT_BUFFER_BYTES);

    private Builder() {}

    /**
     * Runs on the caller's NIO or epoll group, which then decides the transport and is never shut
     * down here. By default each endpoint has a thread of its own.
     */
    public Builder group(EventLoopGroup group) {
      this.group = Objects.requireNonNull(group, "group");
      return this;
    }

    /** Uses NIO even where epoll works, as {@code -Danyorder.transport=nio} does. */
    public Builder nio(boolean nio) {
      this.nio = nio;
      return this;
    }

    /** Whether to use segmentation and receive offload where they work. On by default. */
    public Builder offload(boolean offload) {
      this.offload = offload;
      return this;
    }

    /**
     * The receive buffer to ask the kernel for: 16 MiB, or {@code -Danyorder.receiveBuffer}, by
     * default. A process with CAP_NET_ADMIN gets up to 16 MiB whatever the kernel's cap.
     */
    public Builder receiveBufferBytes(int bytes) {
      if (bytes <= 0) {
        throw new IllegalArgumentException("the receive buffer must be positive, not " + bytes);
      }
      receiveBufferBytes = bytes;
      return this;
    }

    /** Sets any other channel option before binding. */
    public <T> Builder option(ChannelOption<T> option, T value) {
      options.add(bootstrap -> bootstrap.option(option, value));
      return this;
    }

    /** Binds a free port of the right address family to send to {@code remote}. */
    public UdpEndpoint bindToReach(InetSocketAddress remote, ChannelHandler... handlers)
        throws IOException {
      return bind(Addresses.localFor(Addresses.resolved(remote)), handlers);
    }

    /**
     * Binds {@code address} and waits for that, so it must not be called on the event loop. The
     * socket has the family of the address; {@code ::} takes IPv4 as well.
     *
     * @param handlers the pipeline, beginning at the socket
     */
    public UdpEndpoint bind(InetSocketAddress address, ChannelHandler... handlers)
        throws IOException {
      InetSocketAddress local = Addresses.resolved(address);
      if (group != null) {
        return open(group, local, handlers);
      }
      EventLoopGroup owned = (nio ? Transport.NIO : Transport.preferred()).newLoop();
      try {
        return open(owned, local, handlers);
      } catch (IOException | RuntimeException e) {
        stop(owned).awaitUninterruptibly();
        throw e;
      }
    }

    private UdpEndpoint open(
        EventLoopGroup loops, InetSocketAddress local, ChannelHandler[] handlers)
        throws BindException {
      var teardown = new Teardown();
      ChannelHandler[] pipeline =
          Stream.concat(Stream.of(teardown), Stream.of(handlers)).toArray(ChannelHandler[]::new);
      Bootstrap bootstrap =
          Sockets.bootstrap(loops.next(), local, READ_SLOTS, offload, pipeline)
              .option(ChannelOption.SO_RCVBUF, receiveBufferBytes);
      options.forEach(option -> option.accept(bootstrap));
      long overflowsBefore = KernelDrops.overflowsOfAllSockets().orElse(0);
      ChannelFuture bound = bootstrap.bind().awaitUninterruptibly();
      if (bound.isSuccess()) {
        Sockets.forceReceiveBuffer(
            bound.channel(), Math.min(receiveBufferBytes, DEFAULT_BUFFER_BYTES));
        return new UdpEndpoint(
            (DatagramChannel) bound.channel(),
            group == null ? loops : null,
            teardown,
            receiveBufferBytes,
            overflowsBefore);
      }
      Throwable cause = bound.cause();
      // The native transport starts its messages with "bind(..) failed ...: ".
      String reason =
          Objects.toString(cause.getMessage(), cause.toString())
              .replaceFirst("^\\w+\\(\\.\\.\\) failed[^:]*: ", "");
      var failure = new BindException("cannot bind " + Addresses.format(local) + ": " + reason);
      failure.initCause(cause);
      throw failure;
    }
  }
}
