package io.anyorder.bench.endtoend;

import java.util.Map;

/** One measurement. To add one, implement this and list it in {@link EndToEnd}. */
interface Run {
  String name();

  String description();

  /** The parameters that may follow its name as {@code key=value}, with their defaults. */
  Map<String, String> defaults();

  /** Throwing counts as a miss, and prints what the daemons said. */
  void measure(Parameters parameters, Rig rig, Figures figures) throws Exception;
}
