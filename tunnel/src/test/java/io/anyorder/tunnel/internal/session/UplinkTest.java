package io.anyorder.tunnel.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.util.Set;
import org.junit.jupiter.api.Test;

class UplinkTest {
  @Test
  void anUplinkHasMovedIfItLosesAnAddressOrTheServerGetsAnother() throws Exception {
    InetAddress one = InetAddress.getByName("127.0.0.1");
    InetAddress two = InetAddress.getByName("127.0.0.2");
    var before = new Uplink.Ends(Set.of(one), one);

    assertThat(new Uplink.Ends(Set.of(one, two), one).hasMovedFrom(before)).isFalse();
    assertThat(new Uplink.Ends(Set.of(two), one).hasMovedFrom(before)).isTrue();
    assertThat(new Uplink.Ends(Set.of(one), two).hasMovedFrom(before)).isTrue();
  }
}
