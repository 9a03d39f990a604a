package io.anyorder.transport.internal.socket;

import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoEventLoop;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.Locale;
import org.slf4j.LoggerFactory;

/** The two Netty transports that a socket can run on. */
public enum Transport {
  EPOLL,
  NIO;

  private static final String PROPERTY = "anyorder.transport";
  static final boolean LINUX = System.getProperty("os.name", "").startsWith("Linux");

  /** Epoll where it loads, unless the system property asks for NIO. */
  public static Transport preferred() {
    String choice = System.getProperty(PROPERTY, "epoll");
    return switch (choice.strip().toLowerCase(Locale.ROOT)) {
      case "nio" -> NIO;
      case "epoll", "" -> Probe.FASTEST;
      default ->
          throw new IllegalArgumentException(
              "-D" + PROPERTY + "=" + choice + " is unknown: use nio or epoll");
    };
  }

  /** The transport that {@code loop} runs. */
  public static Transport of(EventLoop loop) {
    if (loop instanceof IoEventLoop io) {
      if (io.isIoType(NioIoHandler.class)) {
        return NIO;
      }
      if (io.isIoType(EpollIoHandler.class)) {
        return EPOLL;
      }
    }
    throw new IllegalArgumentException("the event loop must run NioIoHandler or EpollIoHandler");
  }

  /** A group of one thread, which is all that one channel can use. */
  public EventLoopGroup newLoop() {
    return new MultiThreadIoEventLoopGroup(
        1,
        new DefaultThreadFactory("anyorder-udp"),
        this == EPOLL ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
  }

  /** Loads the native library on first use, so that a fallback is logged once. */
  private static final class Probe {
    static final Transport FASTEST = probe();

    private static Transport probe() {
      if (!LINUX) {
        return NIO;
      }
      if (Epoll.isAvailable()) {
        return EPOLL;
      }
      LoggerFactory.getLogger(Transport.class)
          .info(
              "epoll is unavailable, using the slower NIO: {}",
              String.valueOf(Epoll.unavailabilityCause()));
      return NIO;
    }
  }
}
