package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.config.Setting;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The options that do not go together, and which of them gives way. */
final class Conflicts {
  /** Stands in the table for a command's arguments. */
  static final String PATH = Setting.PATHS;

  /** Dropping it would send or accept data without protection, so the command refuses instead. */
  private static final String NEVER_DROPPED = "--key";

  private enum Kind {
    /** The command refuses any two of the options. */
    ONE_OF,
    /** The first option leaves the others without effect. */
    OVERRIDES,
    /** The first option has no effect without the second. */
    IDLE_WITHOUT,
    /** The command refuses the first option without the second. */
    REFUSED_WITHOUT
  }

  private record Rule(Kind kind, List<String> options) {
    Rule(Kind kind, String... options) {
      this(kind, List.of(options));
    }
  }

  /** A conflict that depends on the values, as that of --max-overhead does, is the command's. */
  private static final List<Rule> RULES =
      List.of(
          new Rule(Kind.OVERRIDES, "--fec", "--loss", "--burst", "--risk"),
          new Rule(Kind.ONE_OF, "--fec", "--adapt"),
          new Rule(Kind.ONE_OF, "--adapt", "--code"),
          new Rule(Kind.ONE_OF, "--window", "--fec"),
          new Rule(Kind.ONE_OF, "--window", "--code"),
          new Rule(Kind.ONE_OF, "--window", "--outage"),
          new Rule(Kind.ONE_OF, "--key", "--code"),
          new Rule(Kind.ONE_OF, "--key", "--no-key"),
          new Rule(Kind.ONE_OF, PATH, "--watch", "--lines", "--udp-in", "--tcp-in", "--unix-in"),
          new Rule(Kind.ONE_OF, "--out", "--udp-out", "--tcp-out", "--unix-out"),
          new Rule(Kind.ONE_OF, "--data", "--latency"),
          new Rule(Kind.IDLE_WITHOUT, "--overwrite", "--out"),
          new Rule(Kind.IDLE_WITHOUT, "--skip-same", "--out"),
          new Rule(Kind.IDLE_WITHOUT, "--keep", "--out"),
          new Rule(Kind.IDLE_WITHOUT, "--keep-for", "--out"),
          new Rule(Kind.IDLE_WITHOUT, "--settle", "--watch"),
          new Rule(Kind.IDLE_WITHOUT, "--ignore", "--watch"),
          new Rule(Kind.IDLE_WITHOUT, "--keep-sent", "--watch"),
          new Rule(Kind.REFUSED_WITHOUT, "--missing", "--out"),
          new Rule(Kind.REFUSED_WITHOUT, "--only", PATH),
          new Rule(Kind.ONE_OF, "--passes", "--lines", "--udp-in", "--tcp-in", "--unix-in"),
          new Rule(Kind.ONE_OF, "--confirm", "--lines", "--udp-in", "--tcp-in", "--unix-in"),
          new Rule(Kind.REFUSED_WITHOUT, "--cipher", "--key"));

  private final Set<String> typed;
  private final Set<String> fromVariables;
  private final List<String> warnings = new ArrayList<>();

  /** Settles the conflicts among the options that are in force. */
  Conflicts(Set<String> typed, Set<String> fromVariables) {
    this.typed = typed;
    this.fromVariables = new HashSet<>(fromVariables);
    // First, since a variable that has given way conflicts with nothing else.
    RULES.forEach(this::preferTyped);
    RULES.forEach(this::warnOfIdle);
  }

  boolean keepsVariableOf(String option) {
    return fromVariables.contains(option);
  }

  List<String> warnings() {
    return warnings;
  }

  private void preferTyped(Rule rule) {
    List<String> options = rule.options();
    for (String one : options) {
      for (String other : options) {
        boolean withFirst = one.equals(options.get(0)) || other.equals(options.get(0));
        boolean conflict =
            rule.kind() == Kind.ONE_OF || (rule.kind() == Kind.OVERRIDES && withFirst);
        if (conflict && typed.contains(one) && !other.equals(NEVER_DROPPED)) {
          drop(other, "it conflicts with the typed " + one);
        }
      }
    }
  }

  private void warnOfIdle(Rule rule) {
    String first = rule.options().get(0);
    if (!isSet(first)) {
      return;
    }
    for (String other : rule.options().subList(1, rule.options().size())) {
      if (rule.kind() == Kind.OVERRIDES && isSet(other)) {
        warn(other, "it has no effect with " + nameOf(first));
      } else if (rule.kind() == Kind.IDLE_WITHOUT && !isSet(other)) {
        warn(first, "it has no effect without " + other);
      } else if (rule.kind() == Kind.REFUSED_WITHOUT && !isSet(other)) {
        drop(first, "it has no effect without " + other);
      }
    }
  }

  private void drop(String option, String reason) {
    if (fromVariables.remove(option)) {
      warn(option, reason);
    }
  }

  private void warn(String option, String reason) {
    warnings.add("ignoring " + nameOf(option) + ": " + reason);
  }

  private boolean isSet(String option) {
    return typed.contains(option) || fromVariables.contains(option);
  }

  private String nameOf(String option) {
    return typed.contains(option) ? option : Environment.variableFor(option);
  }
}
