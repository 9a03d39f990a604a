package io.anyorder.daemon.internal.network;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Repeats traffic over loopback, to get the code that handles it loaded and compiled. */
public final class WarmUp {
  public static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  /** The start waits for a warm-up, so on a slow machine it is cut short. */
  private static final long TIME_LIMIT_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

  /** Some traffic. A round that waits must ask {@code isOver} meanwhile. */
  public interface Round {
    void play(int number, BooleanSupplier isOver) throws InterruptedException;
  }

  private WarmUp() {}

  /** Ends early when the time is up, or {@code mustYield} says so. */
  public static void repeat(int rounds, BooleanSupplier mustYield, Round round)
      throws InterruptedException {
    long start = System.nanoTime();
    BooleanSupplier isOver =
        () -> mustYield.getAsBoolean() || System.nanoTime() - start >= TIME_LIMIT_NANOS;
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
