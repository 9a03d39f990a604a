package io.anyorder.cli.internal;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.Callable;

/** Passes packets on, except while a test keeps it shut. */
final class Shutter implements AutoCloseable {
  private final UdpEndpoint endpoint;
  private volatile boolean isShut;

  Shutter(InetSocketAddress to) throws IOException {
    endpoint =
        Loopback.listen(
            (ctx, bytes) -> {
              if (!isShut) {
                ctx.writeAndFlush(new DatagramPacket(bytes.retain(), to));
              }
            });
  }

  String address() {
    return Addresses.format(endpoint.localAddress());
  }

  /** Does the work at the start of a dark spell. */
  void shutFor(long millis, Callable<?> work) throws Exception {
    isShut = true;
    work.call();
    Thread.sleep(millis);
    isShut = false;
  }

  @Override
  public void close() {
    endpoint.close();
  }
}
