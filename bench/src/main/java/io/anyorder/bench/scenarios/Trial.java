package io.anyorder.bench.scenarios;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;

/** One run of a scenario. Rates are the bits a second that arrived in the measured time. */
record Trial(double rate, double rivalRate, List<Hop> hops) {
  /** With {@code isAlone}, only the rival sends. */
  static Trial of(Scenario scenario, List<Scenario.Link> links, Load.Kind kind, boolean isAlone) {
    var clock = new Clock();
    var random = new SplittableRandom(scenario.seed());
    long changeAt = scenario.warmUp() + scenario.measured() / 2;
    Load sender = kind.create(clock, random.split());
    LongSupplier rival = () -> 0;
    List<Hop> hops = new ArrayList<>();
    for (Scenario.Link link : links) {
      var forth = new Hop(clock, link, changeAt, random.split());
      var back = new Hop(clock, link, changeAt, random.split());
      hops.add(forth);
      if (link.rival() == Scenario.Rival.CUBIC) {
        rival = new CubicRival(clock, forth, back)::bitsArrived;
      } else if (link.rival() == Scenario.Rival.TWIN) {
        Load twin = kind.create(clock, random.split());
        twin.addPath(forth, back);
        rival = twin::bitsArrived;
      }
      // A rival that came first has filled the queue, which then looks like the path's delay.
      long startAt =
          link.rival() == Scenario.Rival.NONE ? 0 : random.nextLong(scenario.warmUp() / 2);
      if (!isAlone) {
        clock.at(startAt, () -> sender.addPath(forth, back));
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
