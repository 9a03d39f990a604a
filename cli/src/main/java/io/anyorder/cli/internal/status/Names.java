package io.anyorder.cli.internal.status;

import io.anyorder.status.Stats;
import java.util.List;
import java.util.function.Predicate;

/** Says which channels or keys a verdict is about. */
final class Names {
  private static final int MAX_NAMED = 3;

  private Names() {}

  /** It starts with a space, and is empty if none of them has a name. */
  static String sentence(String noun, List<Stats> parts, Predicate<Stats> isConcerned) {
    List<String> names =
        parts.stream()
            .filter(isConcerned)
            .map(Stats::name)
            .filter(name -> !name.isEmpty())
            .toList();
    int more = names.size() - MAX_NAMED;
    return names.isEmpty()
        ? ""
        : " This concerns the %s%s %s%s."
            .formatted(
                noun,
                names.size() == 1 ? "" : "s",
                String.join(", ", names.subList(0, Math.min(MAX_NAMED, names.size()))),
                more > 0 ? " and " + more + " more" : "");
  }
}
