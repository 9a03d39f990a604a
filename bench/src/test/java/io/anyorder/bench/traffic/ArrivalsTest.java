package io.anyorder.bench.traffic;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

class ArrivalsTest {
  @Test
  void datagramsAreToldApartAsLostWrongAndRepeated() {
    Traffic traffic = new Traffic(4, 100, 1);
    Arrivals arrivals = new Arrivals(traffic);
    byte[] altered = traffic.datagram(2);
    altered[99] ^= 1;

    arrivals.arrive(ByteBuffer.wrap(traffic.datagram(0)), 1_000_000);
    arrivals.arrive(ByteBuffer.wrap(traffic.datagram(1)), 3_000_000);
    arrivals.arrive(ByteBuffer.wrap(traffic.datagram(1)), 9_000_000);
    arrivals.arrive(ByteBuffer.wrap(altered), 9_000_000);
    arrivals.arrive(ByteBuffer.allocate(0), 9_000_000);

    assertThat(arrivals.lostPercent(0)).isEqualTo(50);
    assertThat(arrivals.wrong()).isEqualTo(2);
    assertThat(arrivals.twice()).isEqualTo(1);
    assertThat(arrivals.latencyMillis(50)).isEqualTo(1);
    assertThat(arrivals.latencyMillis(99)).isEqualTo(3);
  }
}
