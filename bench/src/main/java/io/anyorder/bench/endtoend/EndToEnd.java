package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The command behind {@code bench/run}. Exits with 1 if a bound is missed, 2 on bad usage. */
public final class EndToEnd {
  private static final List<Run> RUNS =
      List.of(
          new SmallFiles(),
          new Flood(),
          new Tunnel(),
          new Adapting(),
          new BadLinks(),
          new CleanTunnel(),
          new Congestion(),
          new Sensitivity(),
          new Overhead(),
          new Rates(),
          new DropFolder(),
          new Features(),
          new KernelRace(),
          new Handlers(),
          new Costs(),
          new Scaling(),
          new ColdStart(),
          new WorstInput(),
          new Udpcast());

  /** The word that stands for all the runs about speed. */
  private static final String SPEED = "speed";

  private static final List<String> SPEED_RUNS =
      List.of("kernels", "handlers", "costs", "scaling", "cold-start", "worst-input", "udpcast");

  record Call(Run run, Parameters parameters) {}

  private EndToEnd() {}

  public static void main(String[] args) throws IOException {
    List<Call> calls;
    try {
      calls = parse(args);
    } catch (IllegalArgumentException e) {
      System.err.println("bench/run: " + e.getMessage());
      System.exit(2);
      return;
    }
    if (calls.isEmpty()) {
      list();
    }
    boolean met = true;
    for (Call call : calls) {
      met &= perform(call);
    }
    System.exit(met ? 0 : 1);
  }

  static List<Call> parse(String... words) {
    List<Call> calls = new ArrayList<>();
    for (String word : words) {
      int equals = word.indexOf('=');
      if (word.equals(SPEED)) {
        calls.addAll(parse(SPEED_RUNS.toArray(String[]::new)));
      } else if (equals < 0) {
        Run run =
            RUNS.stream()
                .filter(candidate -> candidate.name().equals(word))
                .findAny()
                .orElseThrow(
                    () ->
                        new IllegalArgumentException(
                            word + " is none of " + RUNS.stream().map(Run::name).toList()));
        calls.add(new Call(run, run.defaults()));
      } else if (calls.isEmpty()) {
        throw new IllegalArgumentException(word + " must follow the name of a run");
      } else {
        Parameters parameters = calls.get(calls.size() - 1).parameters;
        parameters.set(word.substring(0, equals), word.substring(equals + 1));
      }
    }
    return calls;
  }

  private static void list() {
    System.out.println("usage: bench/run NAME [KEY=VALUE]... [NAME [KEY=VALUE]...]...\n");
    System.out.printf("%-13s%s%n", SPEED, "all of " + String.join(", ", SPEED_RUNS));
    for (Run run : RUNS) {
      System.out.printf("%-13s%s%n", run.name(), run.description());
      System.out.printf("%-13s%s%n", "", run.defaults());
    }
  }

  private static boolean perform(Call call) throws IOException {
    System.out.printf("%s %s%n", call.run.name(), call.parameters);
    Figures figures = new Figures(System.out);
    try (Rig rig = new Rig(Path.of(System.getProperty("anyorder.launcher", "bin/anyorder")))) {
      try {
        call.run.measure(call.parameters, rig, figures);
      } catch (Exception e) {
        figures.require("ran to its end", false);
        System.err.println(e);
      }
      if (!figures.allMet()) {
        System.err.print(rig.logTails());
      }
    }
    System.out.println();
    return figures.allMet();
  }
}
