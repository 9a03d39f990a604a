package io.anyorder.tunnel.internal.multipath;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole links in virtual time. Rates are in Mbit/s. */
class ConnectionTest {
  private final Simulation simulation = new Simulation(1);

  static IntStream seeds() {
    return IntStream.rangeClosed(1, 3 * Integer.getInteger("anyorder.effort", 1));
  }

  @ParameterizedTest
  @CsvSource({"0, 0, 22", "0.01, 0.03, 20"})
  void twoLinksAddUp(double firstLoss, double secondLoss, double least) {
    CubicFlow flow = simulation.link(20, 50, 15, firstLoss).link(10, 50, 30, secondLoss).upload();
    simulation.runUntil(20);
    assertThat(flow.megabits(5, 20)).isGreaterThan(least);
  }

  @Test
  void aFlowGoesOnWhileOneLinkIsDark() {
    CubicFlow flow = simulation.link(20, 50, 15, 0).link(10, 50, 30, 0).upload();
    simulation.darken(0, 5, 10);
    simulation.runUntil(17);
    assertThat(
            IntStream.range(4, 16)
                .mapToDouble(second -> flow.megabits(second, second + 1))
                .min()
                .orElseThrow())
        .isGreaterThan(3);
    assertThat(flow.megabits(14, 15)).isGreaterThan(20);
  }

  @ParameterizedTest
  @CsvSource({"50, 0.05, 14.5, 250", "300, 0.01, 14, 120"})
  void lossIsRepairedWithoutALongQueue(int queue, double loss, double least, int longestRoundTrip) {
    CubicFlow flow = simulation.link(20, queue, 15, loss).upload();
    simulation.runUntil(5);
    flow.roundTrips.clear();
    simulation.runUntil(20);
    assertThat(Simulation.percentileMillis(flow.roundTrips, 0.95)).isLessThan(longestRoundTrip);
    assertThat(flow.megabits(5, 20)).isGreaterThan(least);
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 50, 200})
  void itSharesAQueueWithABareFlow(int queue) {
    CubicFlow flow = simulation.link(20, queue, 15, 0).upload();
    SimulatedLink link = simulation.up.get(0);
    long[] bareBytes = {0};
    CubicFlow.Way forth =
        (length, onArrival) -> {
          bareBytes[0] += length + 28;
          simulation.at(
              simulation.now + simulation.random.nextInt(100_000),
              () -> link.carry(length, onArrival));
        };
    var bare = new CubicFlow(simulation, forth, simulation.down.get(0)::carry);
    long bytes = simulation.runUntil(20) - bareBytes[0];
    assertThat(flow.megabits(5, 20)).isGreaterThan(queue > 50 ? 2 : 4);
    assertThat(bare.megabits(5, 20)).isGreaterThan(4);
    assertThat(bytes * 8e-6 / 20 / flow.megabits(0, 20)).isLessThan(1.5);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void eachDirectionFindsItsOwnRate(boolean isUpload) {
    simulation.link(20, 50, 15, 0.05).up.get(0).megabits = 2;
    CubicFlow flow =
        isUpload
            ? simulation.upload()
            : new CubicFlow(simulation, simulation.server::send, simulation.client::send);
    simulation.runUntil(20);
    assertThat(flow.megabits(5, 20)).isGreaterThan(0.7 * (isUpload ? 2 : 20));
  }

  @ParameterizedTest
  @CsvSource({"0, false", "1, false", "0, true"})
  void aCallLosesNothingWhenALinkDies(int link, boolean hasStandby) {
    simulation.link(20, 50, 15, 0.01).link(10, 50, 30, 0.03, hasStandby).darken(link, 4, 99);
    List<Long> delays = simulation.stream(50, 200, 10);
    simulation.runUntil(12);
    assertThat(delays).hasSize(500);
    assertThat(Simulation.percentileMillis(delays, 1)).isLessThan(500);
    assertThat(simulation.client.connection.paths())
        .extracting(PathStatus::isUp)
        .containsExactly(link == 1, link == 0);
  }

  @Test
  void aStandbyCarriesOnlyProbes() {
    simulation.link(10, 50, 30, 0).link(20, 50, 5, 0, true).upload();
    simulation.runUntil(5);
    assertThat(simulation.up.get(1).offeredBytes).isLessThan(10_000);
  }

  /** Twelve hours, which are 72 times as long, may cost 50 MB. */
  @Test
  void aLinkThatOnlyLosesPacketsLeavesTheStandbyIdle() {
    simulation.link(20, 50, 15, 0.005).link(20, 50, 30, 0, true).stream(300, 1250, 600);
    simulation.runUntil(600);

    assertThat(simulation.up.get(1).offeredBytes + simulation.down.get(1).offeredBytes)
        .isLessThan(50_000_000 / 72);
  }

  @ParameterizedTest
  @CsvSource({"20, 300, 300, 0.01", "0.2, 500, 20, 0", "5, 50, 15, 0.3", "2, 100, 150, 0.05"})
  void aWorseLinkBesideAGoodOneDoesNoHarm(double megabits, int queue, int delay, double loss) {
    var alone = new Simulation(1);
    CubicFlow reference = alone.link(20, 50, 15, 0.01).upload();
    alone.runUntil(25);
    CubicFlow flow = simulation.link(20, 50, 15, 0.01).link(megabits, queue, delay, loss).upload();
    simulation.runUntil(25);

    assertThat(flow.megabits(5, 25)).isGreaterThan(0.95 * reference.megabits(5, 25));
  }

  @Test
  void aLinkWhoseDelayWandersIsMostlyUsed() {
    CubicFlow flow = simulation.link(20, 150, 15, 0).upload();
    for (SimulatedLink link : List.of(simulation.up.get(0), simulation.down.get(0))) {
      simulation.every(
          30, () -> link.wander = simulation.random.nextLong(40 * SimulatedLink.MILLI));
    }
    simulation.runUntil(25);

    assertThat(flow.megabits(5, 25)).isGreaterThan(14.6);
  }

  /** The first window and an MTU probe take 6.5 s on this link, and a datagram may wait 1 s. */
  @Test
  void aVerySlowLinkIsNotFloodedAtTheStart() {
    List<Long> delays = simulation.link(0.019, 60_000, 50, 0).stream(20, 1000, 60);
    simulation.runUntil(70);

    assertThat(delays.size()).isGreaterThan(80);
    assertThat(Simulation.percentileMillis(delays, 1)).isLessThan(9_000);
  }

  @Test
  void aPathThatHasMovedForgetsItsRate() {
    simulation.link(100, 50, 15, 0).upload();
    simulation.runUntil(5);
    assertThat(simulation.client.connection.paths().get(0).rate()).isGreaterThan(80_000_000);

    SimulatedLink link = simulation.up.get(0);
    link.megabits = 1;
    simulation.client.connection.pathMoved(0, simulation.now);

    assertThat(simulation.runUntil(5.5)).isLessThan(150_000);
  }

  @Test
  void pingsOnADeadPathBackOff() {
    simulation.link(20, 50, 5, 0).link(20, 50, 5, 0).darken(1, 2, 99);
    simulation.stream(50, 200, 60);
    simulation.runUntil(10);
    long before = simulation.up.get(1).offeredBytes;
    simulation.runUntil(60);

    assertThat(simulation.up.get(1).offeredBytes - before).isBetween(1L, 50 * 100L);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.05})
  void anOutageIsNotALossRate(double loss) {
    simulation.link(20, 50, 15, loss).darken(0, 20, 23);
    simulation.stream(50, 200, 34);
    simulation.runUntil(15);
    long before = simulation.runUntil(20);
    simulation.runUntil(28);
    assertThat((double) simulation.runUntil(33) / before).isLessThan(1.5);
  }

  @ParameterizedTest
  @ValueSource(ints = {5, 50, 500})
  void anOverloadIsDroppedBeforeItIsCoded(int queue) {
    List<Long> delays = simulation.link(2, queue, 15, 0).stream(325, 1000, 60);
    assertThat(simulation.runUntil(60) * 8e-6 / 60).isLessThan(2.5);
    assertThat(delays.size() * 8e-3 / 60).isGreaterThan(1.5);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aLinkThatReordersAndLosesCostsAStreamLittleTime(int seed) {
    simulation.random.setSeed(seed);
    simulation.link(1000, 50, 20, 0.1).up.get(0).jitter = 10 * SimulatedLink.MILLI;
    simulation.down.get(0).jitter = 10 * SimulatedLink.MILLI;
    List<Long> delays = simulation.stream(2000, 1000, 10);
    double cost = simulation.runUntil(12) / 2e7;
    assertThat(delays.size()).isEqualTo(20_000);
    assertThat(cost).isLessThan(1.5);
    assertThat(Simulation.percentileMillis(delays.subList(4000, 20_000), 0.99)).isLessThan(60);
  }

  @ParameterizedTest
  @ValueSource(ints = {1420, 1000})
  void aHopThatDropsLongPacketsIsFound(int mtu) {
    simulation.link(20, 50, 15, 0.01).at(3_000_000_000L, () -> simulation.up.get(0).mtu = mtu);
    List<Long> delays = simulation.stream(100, 1391, 15);
    simulation.runUntil(10);
    int before = delays.size();
    simulation.runUntil(16);
    assertThat(delays.size() - before).isGreaterThanOrEqualTo(500);
    assertThat(simulation.client.connection.paths().get(0).mtu()).isBetween(mtu - 28 - 4, mtu - 28);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void randomLinksWhoseRatesChangeAreMostlyUsed(int seed) {
    var links = new Simulation(seed * 7919L);
    Random random = links.random;
    double[] capacity = {0};
    for (int link = 0; link <= seed % 3; link++) {
      double loss = random.nextInt(5) / 100.0;
      int queue = 10 + random.nextInt(200);
      int delay = 5 + random.nextInt(45);
      links.link(2 + random.nextInt(15), queue, delay, loss);
      SimulatedLink up = links.up.get(link);
      double later = 2 + random.nextInt(15);
      capacity[0] += later * (1 - loss);
      links.at(5_000_000_000L, () -> up.megabits = later);
    }
    CubicFlow flow = links.upload();
    links.runUntil(25);
    assertThat(flow.megabits(12, 25) / capacity[0]).isGreaterThan(0.6);
  }
}
