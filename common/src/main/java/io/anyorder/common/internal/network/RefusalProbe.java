package io.anyorder.common.internal.network;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether a host says that nobody listens on a port. The kernel tells that only to a
 * connected socket, which the sender's own cannot be: it must outlive a change of address.
 */
final class RefusalProbe {
  private final @Nullable InetAddress source;
  private final int dscp;
  private @Nullable DatagramChannel socket;

  RefusalProbe(@Nullable InetAddress source, int dscp) {
    this.source = source;
    this.dscp = dscp;
  }

  /** Sends the packet, and says what has come back so far. It never waits. */
  synchronized Route.HostReply ask(InetSocketAddress host, byte[] packet, int length) {
    try {
      DatagramChannel connected = socketTo(host);
      boolean wasRefused = readRefusal(connected);
      if (length > 0) {
        connected.write(ByteBuffer.wrap(packet, 0, length));
      }
      return readRefusal(connected) || wasRefused ? Route.HostReply.REFUSED : Route.HostReply.NONE;
    } catch (IOException | UnsupportedAddressTypeException noRoute) {
      // The watch on the link names the cause.
      close();
      return Route.HostReply.NOT_ASKED;
    }
  }

  synchronized void close() {
    try {
      if (socket != null) {
        socket.close();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      socket = null;
    }
  }

  private DatagramChannel socketTo(InetSocketAddress host) throws IOException {
    if (socket == null || !host.equals(socket.getRemoteAddress())) {
      close();
      DatagramChannel opened = DatagramChannel.open(Addresses.familyOf(host));
      socket = opened;
      opened.setOption(StandardSocketOptions.IP_TOS, dscp << 2).configureBlocking(false);
      opened.bind(source == null ? null : new InetSocketAddress(source, 0)).connect(host);
    }
    return requireNonNull(socket);
  }

  /** A receiver's acknowledgements come here too, and are dropped. */
  private static boolean readRefusal(DatagramChannel connected) throws IOException {
    try {
      for (int left = 16; left > 0 && connected.read(ByteBuffer.allocate(1)) > 0; left--) {
        // Only an error matters.
      }
      return false;
    } catch (PortUnreachableException refused) {
      return true;
    }
  }
}
