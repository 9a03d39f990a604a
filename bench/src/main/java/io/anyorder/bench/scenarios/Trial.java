package io.anyorder.bench.scenarios;

import io.anyorder.protocol.internal.congestion.Tuning;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** One run of a scenario. Rates are the bits a second that arrived in the measured time. */
record Trial(double rate, double rivalRate, List<Hop> hops) {
  /** Without a tuning, only the rival sends. */
  static Trial of(Scenario scenario, List<Scenario.Link> links, @Nullable Tuning tuning) {
    var clock = new Clock();
    var random = new SplittableRandom(scenario.seed());
    long changeAt = scenario.warmUp() + scenario.measured() / 2;
    var sender = new BulkSender(clock, random.split());
    LongSupplier rival = () -> 0;
    List<Hop> hops = new ArrayList<>();
    for (Scenario.Link link : links) {
      var forth = new Hop(clock, link, changeAt, random.split());
      var back = new Hop(clock, link, changeAt, random.split());
      hops.add(forth);
      if (link.rival() == Scenario.Rival.CUBIC) {
        rival = new CubicRival(clock, forth, back)::bitsArrived;
      } else if (link.rival() == Scenario.Rival.TWIN) {
        var twin = new BulkSender(clock, random.split());
        twin.addPath(forth, back, tuning == null ? Tuning.USUAL : tuning);
        rival = twin::bitsArrived;
      }
      // A rival that came first has filled the queue, which then looks like the path's delay.
      long startAt =
          link.rival() == Scenario.Rival.NONE ? 0 : random.nextLong(scenario.warmUp() / 2);
      if (tuning != null) {
        clock.at(startAt, () -> sender.addPath(forth, back, tuning));
      }
    }
    clock.runUntil(scenario.warmUp());
    hops.forEach(Hop::resetFigures);
    long before = sender.bitsArrived();
    long rivalBefore = rival.getAsLong();
    clock.runUntil(scenario.warmUp() + scenario.measured());
    double seconds = (double) scenario.measured() / 1e9;
    return new Trial(
        (double) (sender.bitsArrived() - before) / seconds,
        (double) (rival.getAsLong() - rivalBefore) / seconds,
        hops);
  }
}
