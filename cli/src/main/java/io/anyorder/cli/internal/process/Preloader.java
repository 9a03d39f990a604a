package io.anyorder.cli.internal.process;

import io.anyorder.transport.internal.socket.Transport;
import io.netty.buffer.ByteBufAllocator;
import java.security.Security;
import java.util.List;
import java.util.Set;

/** Loads Netty and the digests on another core, while the command line is being parsed. */
public final class Preloader {
  private static final Set<String> NETWORK_COMMANDS = Set.of("send", "receive", "tunnel", "proxy");

  private Preloader() {}

  public static void startFor(List<String> args) {
    if (!args.isEmpty() && NETWORK_COMMANDS.contains(args.get(0))) {
      Thread thread = new Thread(Preloader::load, "anyorder-preload");
      thread.setDaemon(true);
      thread.start();
    }
  }

  private static void load() {
    Transport.preferred();
    ByteBufAllocator.DEFAULT.ioBuffer(1).release();
    Security.getProvider("SUN");
  }
}
