package io.anyorder.daemon.internal.network;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/** Repeats traffic over loopback, to get the code that handles it loaded and compiled. */
public final class WarmUp {
  public static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  /** The start waits for a warm-up, so on a slow machine it is cut short. */
  public static final Duration FOR_BULK = Duration.ofMillis(400);

  /** A relay of datagrams starts seldom, and every one of them shows a delay. */
  public static final Duration FOR_DATAGRAMS = Duration.ofSeconds(1);

  /** Some traffic. A round that waits must ask {@code isOver} meanwhile. */
  public interface Round {
    void play(int number, BooleanSupplier isOver) throws InterruptedException;
  }

  private WarmUp() {}

  /** Ends early when the time is up, or {@code mustYield} says so. */
  public static void repeat(int rounds, Duration limit, BooleanSupplier mustYield, Round round)
      throws InterruptedException {
    long start = System.nanoTime();
    BooleanSupplier isOver =
        () -> mustYield.getAsBoolean() || System.nanoTime() - start >= limit.toNanos();
    for (int number = 0; number < rounds && !isOver.getAsBoolean(); number++) {
      round.play(number, isOver);
    }
  }

  /** A handler for the socket at which the traffic ends. */
  public static ChannelHandler discard() {
    return new SimpleChannelInboundHandler<Object>() {
      @Override
      protected void channelRead0(ChannelHandlerContext ctx, Object packet) {}
    };
  }
}
