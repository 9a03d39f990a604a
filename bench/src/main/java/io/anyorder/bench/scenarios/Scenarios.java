package io.anyorder.bench.scenarios;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Runs seeded scenarios, and holds each against the same rules. */
public final class Scenarios {

  /** One scenario's figure for one rule. */
  public record Score(double value, long seed) {}

  private final Map<Rule, List<Score>> scores = new EnumMap<>(Rule.class);

  /** Runs the scenarios with the seeds from {@code first}, on links of up to {@code maxRate}. */
  public Scenarios(int first, int count, double maxRate, Load.Kind kind) {
    Stream.of(Rule.values()).forEach(rule -> scores.put(rule, new ArrayList<>()));
    IntStream.range(first, first + count)
        .parallel()
        .forEach(seed -> run(Scenario.draw(seed, maxRate), kind));
    scores.values().forEach(list -> list.sort(Comparator.comparingDouble(Score::value)));
  }

  /** The worst first. */
  public List<Score> scores(Rule rule) {
    return Objects.requireNonNull(scores.get(rule));
  }

  public double median(Rule rule) {
    return scores(rule).get(scores(rule).size() / 2).value;
  }

  /** The figure below which the worst twentieth lie. */
  public double worstTwentieth(Rule rule) {
    return scores(rule).get(scores(rule).size() / 20).value;
  }

  private void run(Scenario scenario, Load.Kind kind) {
    List<Scenario.Link> links = scenario.links();
    Trial trial = Trial.of(scenario, links, kind, false);
    double capacity = links.stream().mapToDouble(Scenario.Link::capacity).sum();
    add(Rule.CAPACITY_USED, (trial.rate() + trial.rivalRate()) / capacity, scenario);
    if (links.get(0).rival() != Scenario.Rival.NONE) {
      double alone = Trial.of(scenario, links, kind, true).rivalRate();
      add(Rule.OUR_SHARE, trial.rate() / (capacity / 2), scenario);
      add(Rule.RIVALS_SHARE, trial.rivalRate() / Math.min(alone, capacity / 2), scenario);
      return;
    } else if (links.size() > 1) {
      Scenario.Link best =
          Collections.max(links, Comparator.comparingDouble(Scenario.Link::capacity));
      add(
          Rule.AGAINST_BEST_LINK,
          trial.rate() / Trial.of(scenario, List.of(best), kind, false).rate(),
          scenario);
    }
    add(
        Rule.ADMITTED,
        trial.hops().stream().mapToDouble(Hop::admitted).min().orElseThrow(),
        scenario);
    double margin = 10;
    for (int i = 0; i < links.size(); i++) {
      Scenario.Link link = links.get(i);
      List<Long> waits = trial.hops().get(i).waits.stream().sorted().toList();
      long bound =
          link.roundTrip() / 2 + 50 * Clock.MILLI + 2 * link.wander() + 6 * link.packetTime();
      margin =
          waits.isEmpty()
              ? margin
              : Math.min(margin, (double) bound / (double) waits.get(waits.size() * 19 / 20));
    }
    add(Rule.QUEUE_MARGIN, margin, scenario);
  }

  private synchronized void add(Rule rule, double value, Scenario scenario) {
    scores(rule).add(new Score(value, scenario.seed()));
  }
}
