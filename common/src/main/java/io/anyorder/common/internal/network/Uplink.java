package io.anyorder.common.internal.network;

import io.anyorder.transport.internal.report.Text;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * A way out of this host, for a sender that has a socket of its own for it.
 *
 * @param address the source, or null for an interface
 * @param device the interface's name, or empty for an address
 */
public record Uplink(@Nullable InetSocketAddress address, String device, boolean isStandby) {
  /** {@code from} is an IP address, or else the name of an interface. */
  public static Uplink of(String from, boolean isStandby) {
    InetAddress source = NetUtil.createInetAddressFromIpAddressString(from);
    return source == null
        ? new Uplink(null, from, isStandby)
        : new Uplink(new InetSocketAddress(source, 0), "", isStandby);
  }

  @Nullable InetAddress source() {
    return address == null || address.getAddress().isAnyLocalAddress()
        ? null
        : address.getAddress();
  }

  @Override
  public String toString() {
    return address == null ? Text.printable(device) : NetUtil.toAddressString(address.getAddress());
  }
}
