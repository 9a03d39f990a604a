package io.anyorder.cli.internal.demo;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.LinkCounters;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.proxy.Fate;
import io.anyorder.transport.internal.proxy.LinkObserver;
import io.anyorder.transport.internal.proxy.Relay;
import io.anyorder.transport.internal.proxy.RelaySettings;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;

/**
 * A sending socket, the proxy and a receiving socket, on loopback.
 *
 * <p>The three share a cold JVM, in which any of them may stall for longer than a socket buffer
 * lasts. To avoid loss that the seed did not cause, input is delayed while datagrams are unread in
 * a socket. The sender never learns what was lost.
 */
final class LoopbackLink implements AutoCloseable {
  /** Even with a block's parity added, this is half of a default Linux socket buffer. */
  private static final int MAX_UNREAD = 32;

  private static final int TIMEOUT_SECONDS = 20;
  private static final long POLL_NANOS = 100_000;

  private final AtomicLong arrivals = new AtomicLong();
  private final CompletableFuture<Void> failure = new CompletableFuture<>();
  private final ReorderCounter order;
  private final UdpEndpoint receiver;
  private final Relay proxy;
  private final UdpEndpoint sender;

  LoopbackLink(
      Impairments link,
      long seed,
      LinkObserver observer,
      List<ChannelHandler> sending,
      List<ChannelHandler> receiving)
      throws IOException {
    order = new ReorderCounter(observer);
    List<ChannelHandler> pipeline = new ArrayList<>(receiving);
    pipeline.add(0, new ArrivalCounter());
    pipeline.add(new ErrorCatcher());
    receiver = bind(pipeline);
    Relay started = null;
    try {
      started = new Relay(RelaySettings.observed(receiver.localAddress(), link, seed, order));
      sender = bind(sending);
    } catch (IOException | RuntimeException e) {
      if (started != null) {
        started.close();
      }
      receiver.close();
      throw e;
    }
    proxy = started;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The listener keeps a failure for the next wait.
  void send(byte[] message) {
    var datagram =
        new DatagramPacket(Unpooled.wrappedBuffer(message), proxy.endpoint().localAddress());
    sender
        .channel()
        .writeAndFlush(datagram)
        .addListener(
            written -> {
              if (!written.isSuccess()) {
                failure.completeExceptionally(written.cause());
              }
            });
  }

  /** Waits until nearly all of the {@code sent} datagrams have been read. */
  void awaitRoom(long sent) {
    await(() -> unread(sent, proxy.forward()) <= MAX_UNREAD);
  }

  /** Closes the sender, lets the link run empty, and closes the receiver. */
  TransferResult finish(LongSupplier sent, Copy copy) {
    // Closing a plain socket would discard what it has not yet sent.
    await(() -> proxy.forward().received() >= sent.getAsLong());
    sender.close();
    await(
        () -> {
          LinkCounters link = proxy.forward();
          return link.held() == 0 && unread(sent.getAsLong(), link) <= 0;
        });
    close();
    failure.getNow(null);
    return new TransferResult(proxy.forward(), order.overtaken, proxy.backward().received(), copy);
  }

  void await(BooleanSupplier condition) {
    long start = System.nanoTime();
    failure.getNow(null);
    while (!condition.getAsBoolean()) {
      failure.getNow(null);
      if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(TIMEOUT_SECONDS)) {
        throw Failure.failed(
            "datagrams did not cross the loopback interface in "
                + TIMEOUT_SECONDS
                + " s; check that no firewall drops them and that sockets get 200 KB of buffer");
      }
      LockSupport.parkNanos(POLL_NANOS);
    }
  }

  @Override
  public void close() {
    sender.close();
    receiver.close();
    proxy.close();
  }

  private long unread(long sent, LinkCounters link) {
    return sent - link.received() + link.sent() - arrivals.get();
  }

  private static UdpEndpoint bind(List<ChannelHandler> handlers) throws IOException {
    return UdpEndpoint.builder()
        .bind(RelaySettings.DEFAULT_LISTEN, handlers.toArray(ChannelHandler[]::new));
  }

  private final class ArrivalCounter extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext ctx, Object datagram) {
      arrivals.incrementAndGet();
      ctx.fireChannelRead(datagram);
    }
  }

  private final class ErrorCatcher extends ChannelInboundHandlerAdapter {
    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      failure.completeExceptionally(cause);
    }
  }

  /** Counts the reordering, which the proxy does not. */
  private static final class ReorderCounter implements LinkObserver {
    private final IdentityHashMap<byte[], Long> inFlight = new IdentityHashMap<>();
    private final LinkObserver next;
    private long entered;
    private long newestOut;
    private long overtaken;

    ReorderCounter(LinkObserver next) {
      this.next = next;
    }

    @Override
    public void decided(byte[] original, Fate fate) {
      if (fate == Fate.INTACT) {
        inFlight.put(original, entered++);
      }
      next.decided(original, fate);
    }

    @Override
    public void departed(byte[] datagram, Fate fate) {
      Long position = inFlight.remove(datagram);
      if (position != null) {
        overtaken += position < newestOut ? 1 : 0;
        newestOut = Math.max(newestOut, position);
      }
      next.departed(datagram, fate);
    }
  }
}
