package io.anyorder.transport.internal.proxy;

import io.anyorder.transport.Impairments;
import io.anyorder.transport.LinkCounters;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.AddressSockets;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.ClientSockets;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** The running proxy behind {@link io.anyorder.transport.LossyProxy}. Any thread may call it. */
public final class Relay implements AutoCloseable {
  /** The most bytes held in each direction: a second of traffic at 1 Gbit/s. */
  private static final long CAPACITY = 128L << 20;

  private final ImpairedLink<RecipientQueue> forward;
  private final ImpairedLink<RecipientQueue> backward;
  private final UdpEndpoint endpoint;

  /** Binds and starts relaying. */
  public Relay(RelaySettings settings) throws IOException {
    InetSocketAddress listen = Addresses.resolved(settings.listen());
    InetSocketAddress target = Addresses.reachable(Addresses.resolved(settings.target()));
    checkTarget(listen, target);
    var seeds = new SplittableRandom(settings.seed());
    forward =
        new ImpairedLink<>(settings.forward(), seeds.nextLong(), settings.observer(), CAPACITY);
    backward =
        new ImpairedLink<>(settings.backward(), seeds.nextLong(), LinkObserver.NONE, CAPACITY);
    var initializer =
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel listener) {
            listener
                .pipeline()
                .addLast(new ProxyHandler(listener, settings, target, forward, backward));
          }
        };
    UdpEndpoint.Builder builder =
        UdpEndpoint.builder().option(ChannelOption.WRITE_BUFFER_WATER_MARK, ClientSockets.BACKLOG);
    endpoint =
        Multicast.isGroup(listen)
            ? Multicast.DEFAULT.scopedAs(listen).join(builder, listen, initializer)
            : builder.bind(listen, initializer);
    if (!Multicast.isGroup(listen)) {
      ProxyHandler handler = endpoint.channel().pipeline().get(ProxyHandler.class);
      AddressSockets.beside(endpoint.channel(), () -> handler);
    }
  }

  /** The listening socket. */
  public UdpEndpoint endpoint() {
    return endpoint;
  }

  public LinkCounters forward() {
    return onLoop(forward::counters);
  }

  public LinkCounters backward() {
    return onLoop(backward::counters);
  }

  /** Returns once the change is in force. */
  public void impair(Impairments there, Impairments back) {
    onLoop(
        () -> {
          forward.impair(there);
          backward.impair(back);
          return this;
        });
  }

  /** Waits until nothing is held in either direction, and returns whether that came in time. */
  public boolean awaitEmpty(Duration timeout) throws InterruptedException {
    long start = System.nanoTime();
    while (onLoop(() -> forward.counters().held() + backward.counters().held()) > 0) {
      if (System.nanoTime() - start >= TimeUnit.NANOSECONDS.convert(timeout)) {
        return false;
      }
      Thread.sleep(1);
    }
    return true;
  }

  @Override
  public void close() {
    endpoint.close();
  }

  /** Runs the task on the event loop, which owns the links, or here once the loop has stopped. */
  private <T> T onLoop(Supplier<T> task) {
    EventLoop loop = endpoint.channel().eventLoop();
    if (loop.inEventLoop()) {
      return task.get();
    }
    try {
      return CompletableFuture.supplyAsync(task, loop).join();
    } catch (RejectedExecutionException stopping) {
      loop.terminationFuture().awaitUninterruptibly();
      return task.get();
    }
  }

  private static void checkTarget(InetSocketAddress listen, InetSocketAddress target)
      throws IOException {
    if (target.getPort() == 0) {
      throw new IllegalArgumentException("the target needs a port other than 0");
    }
    InetAddress host = target.getAddress();
    boolean sendsToItself =
        listen.getPort() == target.getPort()
            && (listen.getAddress().equals(host)
                || (listen.getAddress().isAnyLocalAddress()
                    && (host.isLoopbackAddress()
                        || NetworkInterface.getByInetAddress(host) != null)));
    if (sendsToItself) {
      throw new IllegalArgumentException(
          "the proxy would send to itself: listen on another port than the target's");
    }
  }
}
