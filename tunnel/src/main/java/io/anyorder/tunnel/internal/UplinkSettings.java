package io.anyorder.tunnel.internal;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/**
 * One path that a client is to use.
 *
 * @param from an address or an interface's name, or empty to leave the choice to the system
 */
public record UplinkSettings(String from, Destination server, boolean isStandby) {
  /** The source address, unless it names an interface or nothing. */
  public static @Nullable InetAddress addressOf(String from) {
    return NetUtil.createInetAddressFromIpAddressString(from);
  }

  boolean isInterface() {
    return !from.isEmpty() && addressOf(from) == null;
  }

  public String name() {
    return (from.isEmpty() ? "" : from + " to ") + Addresses.format(server.address());
  }
}
