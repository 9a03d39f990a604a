package io.anyorder.common.internal.network;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import org.junit.jupiter.api.Test;

class DestinationTest {
  @Test
  void skipsAnAddressWithoutARouteUnlessThereIsNoOther() throws UnknownHostException {
    // The scope is an interface that does not exist. Nothing is sent.
    InetAddress unrouted =
        Inet6Address.getByAddress(null, InetAddress.getByName("fe80::1").getAddress(), 999_999);
    InetAddress loopback = InetAddress.getByName("127.0.0.1");

    assertThat(Destination.routed(List.of(unrouted, loopback))).containsExactly(loopback);
    assertThat(Destination.routed(List.of(unrouted))).containsExactly(unrouted);
  }
}
