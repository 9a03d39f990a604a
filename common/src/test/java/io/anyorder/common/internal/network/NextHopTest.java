package io.anyorder.common.internal.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.anyorder.transport.internal.socket.ProcTable;
import java.net.InetAddress;
import java.nio.ByteOrder;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NextHopTest {
  private static final String IPV4 =
      """
      Iface Destination Gateway Flags RefCnt Use Metric Mask MTU Window IRTT
      eth1 00000000 0101620A 0003 0 0 600 00000000 0 0 0
      eth0 00000000 0100620A 0003 0 0 100 00000000 0 0 0
      eth0 0000620A 00000000 0001 0 0 0 00FFFFFF 0 0 0
      """;

  private static final String IPV6 =
      """
      fd980000000000000000000000000000 40 0 00 00000000000000000000000000000000 100 1 0 1 eth0
      00000000000000000000000000000000 00 0 00 fe800000000000000000000000000001 400 1 0 3 eth0
      00000000000000000000000000000000 00 0 00 00000000000000000000000000000000 0 1 0 200200 lo
      """;

  @ParameterizedTest
  @CsvSource({
    "10.98.0.7, , 10.98.0.7 eth0",
    "10.98.1.7, , 10.98.0.1 eth0",
    "10.98.0.7, eth1, 10.98.1.1 eth1",
    "10.98.0.7, wg0, none",
    "fd98::7, , fd98::7 eth0",
    "fd99::7, , fe80::1 eth0"
  })
  void theLongestPrefixAndThenTheLowestMetricWin(String to, String device, String expected)
      throws Exception {
    assumeTrue(
        ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN,
        "the table is a little-endian kernel's");
    Optional<NextHop> hop =
        NextHop.find(
            ProcTable.parse(to.contains(":") ? IPV6 : IPV4), InetAddress.getByName(to), device);

    assertThat(hop.map(found -> found.host() + " " + found.device()).orElse("none"))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({"10.98.0.1, eth0, UNRESOLVED", "10.98.0.2, eth0, RESOLVED", "10.98.0.2, eth1, NONE"})
  void theArpTableIsReadByAddressAndInterface(
      String host, String device, NeighbourTable.State expected) throws Exception {
    String table =
        """
        IP address HW type Flags HW address Mask Device
        10.98.0.1 0x1 0x0 00:00:00:00:00:00 * eth0
        10.98.0.2 0x1 0x6 02:00:00:00:00:02 * eth0
        """;

    assertThat(
            NeighbourTable.ipv4(
                ProcTable.parse(table), new NextHop(InetAddress.getByName(host), device)))
        .isEqualTo(expected);
  }
}
