package io.anyorder.cli.internal.http;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** Answers one request on each connection. No client can make another wait. */
public final class HttpServer implements AutoCloseable {
  /** Beyond this, a new connection closes the oldest. */
  private static final int MAX_CONNECTIONS = 256;

  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("anyorder-http", true), NioIoHandler.newFactory());

  /** Two make the answers, and one may be busy with a download. */
  private final ExecutorService workers =
      Executors.newFixedThreadPool(3, new DefaultThreadFactory("anyorder-metrics", true));

  private final Semaphore downloads = new Semaphore(1);
  private final Set<Channel> connections = new LinkedHashSet<>();
  private final InetSocketAddress address;

  /** {@code answers} is called on other threads than the network's, and may wait for a lock. */
  public HttpServer(InetSocketAddress listen, Function<Request, Response> answers)
      throws IOException {
    ServerSocketChannel socket = ServerSocketChannel.open();
    try {
      address = (InetSocketAddress) socket.bind(listen, MAX_CONNECTIONS).getLocalAddress();
    } catch (IOException e) {
      socket.close();
      close();
      throw e;
    }
    new ServerBootstrap()
        .group(loop)
        .channelFactory(() -> new NioServerSocketChannel(socket))
        .childHandler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel channel) {
                admit(channel);
                channel
                    .pipeline()
                    .addLast(new HttpServerCodec(), new Exchange(answers, workers, downloads));
              }
            })
        .register()
        .syncUninterruptibly();
  }

  public InetSocketAddress address() {
    return address;
  }

  /** Lets the answers that are being made leave first. */
  @Override
  public void close() {
    workers.shutdown();
    try {
      workers.awaitTermination(1, TimeUnit.SECONDS);
      // A loop that shuts down closes its channels before it runs the writes that wait.
      loop.submit(() -> {}).await(1, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing can be done about a failed close.
  private void admit(Channel channel) {
    connections.add(channel);
    channel.closeFuture().addListener(closed -> connections.remove(channel));
    if (connections.size() > MAX_CONNECTIONS) {
      connections.iterator().next().close();
    }
  }
}
