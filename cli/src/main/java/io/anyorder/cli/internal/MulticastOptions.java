package io.anyorder.cli.internal;

import io.anyorder.transport.internal.socket.Multicast;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The mixin for the interface on which group addresses are used. */
final class MulticastOptions {
  @Option(
      names = "--interface",
      paramLabel = "NAME",
      description = "The network interface for multicast groups (default: as routed).")
  private @Nullable String device;

  /** Refuses options that would have no effect on these addresses. */
  Multicast toSettings(List<InetSocketAddress> addresses, @Nullable Integer ttl)
      throws SocketException {
    if ((device != null || ttl != null) && addresses.stream().noneMatch(Multicast::isGroup)) {
      throw Failure.wrongCall(
          (device != null ? "--interface" : "--ttl")
              + " applies only to a multicast group, such as 239.1.2.3:9000");
    }
    return Multicast.on(device, ttl != null ? ttl : Multicast.DEFAULT_TTL);
  }
}
