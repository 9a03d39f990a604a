package io.anyorder.cli.internal;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.Callable;

/** Passes packets on, except during an outage that a test asks for. */
final class OutageRelay implements AutoCloseable {
  private final UdpEndpoint endpoint;
  private volatile boolean isCut;

  OutageRelay(InetSocketAddress to) throws IOException {
    endpoint =
        Loopback.listen(
            (ctx, bytes) -> {
              if (!isCut) {
                ctx.writeAndFlush(new DatagramPacket(bytes.retain(), to));
              }
            });
  }

  String address() {
    return Addresses.format(endpoint.localAddress());
  }

  /** Does the work at the start of an outage. */
  void cutFor(long millis, Callable<?> work) throws Exception {
    isCut = true;
    work.call();
    Thread.sleep(millis);
    isCut = false;
  }

  @Override
  public void close() {
    endpoint.close();
  }
}
