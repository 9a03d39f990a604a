package io.anyorder.cli.internal.options;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;

/**
 * Reads options from {@code ANYORDER_<OPTION>} variables. They become ordinary arguments, so they
 * get the same checks. An empty variable counts as unset. The value of a repeatable option is split
 * at commas and spaces. A variable that {@link Conflicts} with a typed option is ignored.
 */
public final class Environment {
  private final Map<String, String> variables;
  private final Set<String> typed = new HashSet<>();
  private final Set<String> readFromVariables = new HashSet<>();
  private final List<String> warnings = new ArrayList<>();

  /** The values taken from variables, by option. A flag has an empty list. */
  private final Map<String, List<String>> fromVariables = new LinkedHashMap<>();

  public Environment(Map<String, String> variables) {
    this.variables = variables;
  }

  /** Whether {@code option}, such as --ttl, was on the command line. A variable does not count. */
  public static boolean isTyped(CommandSpec command, String option) {
    return of(command).typed.contains(option);
  }

  /** Whether the variable of {@code option} is set, and any of {@code others} was typed. */
  public static boolean givesWay(CommandSpec command, String option, String... others) {
    return of(command).fromVariables.containsKey(option)
        && Arrays.stream(others).anyMatch(other -> isTyped(command, other));
  }

  /** Warns that the command ignores the variable of {@code option}. */
  public static void ignore(CommandSpec command, String option, String reason) {
    of(command).fromVariables.remove(option);
    command.commandLine().getErr().println("ignoring " + variableFor(option) + ": " + reason);
  }

  private static Environment of(CommandSpec command) {
    return ((Invocation) command.root().userObject()).environment();
  }

  /** Returns {@code args} plus the options that are set only by a variable. */
  public List<String> addTo(List<String> args, CommandLine root) {
    CommandLine command = root;
    int names = 0;
    for (String arg : args) {
      CommandLine subcommand = command.getSubcommands().get(arg);
      if (subcommand == null) {
        break;
      }
      command = subcommand;
      names++;
    }
    CommandSpec spec = command.getCommandSpec();
    Set<String> effective = readTyped(spec, args.subList(names, args.size()));
    if (spec.options().stream()
        .anyMatch(each -> asksForHelp(each) && typed.contains(each.longestName()))) {
      return args; // A bad variable must not prevent --help.
    }
    readVariables(spec);
    var conflicts = new Conflicts(effective, fromVariables.keySet());
    fromVariables.keySet().removeIf(option -> !conflicts.keepsVariableOf(option));
    warnings.addAll(conflicts.warnings());

    List<String> all = new ArrayList<>(args.subList(0, names));
    fromVariables.forEach(
        (option, values) ->
            all.addAll(
                values.isEmpty()
                    ? List.of(option)
                    : values.stream().map(value -> option + "=" + value).toList()));
    all.addAll(args.subList(names, args.size()));
    return all;
  }

  /** Warnings about the options and variables that {@link #addTo} found ignored or empty. */
  public List<String> warnings() {
    return warnings;
  }

  /** The variable that gave {@code argument} its value, if one did. */
  public Optional<String> sourceOf(@Nullable ArgSpec argument) {
    return argument instanceof OptionSpec option && readFromVariables.contains(option.longestName())
        ? Optional.of(variableFor(option.longestName()))
        : Optional.empty();
  }

  /** The variables whose values {@code message} is about. */
  public List<String> sourcesOf(String message) {
    return fromVariables.entrySet().stream()
        .filter(each -> Mentions.isAbout(message, each.getKey(), each.getValue()))
        .map(each -> variableFor(each.getKey()))
        .toList();
  }

  static String variableFor(String option) {
    return "ANYORDER_" + option.substring("--".length()).replace('-', '_').toUpperCase(Locale.ROOT);
  }

  /** Records the typed options, and returns those that take effect: --lines=false does not. */
  private Set<String> readTyped(CommandSpec command, List<String> args) {
    Set<String> effective = new HashSet<>();
    boolean isValue = false;
    for (int at = 0; at < args.size(); at++) {
      String arg = args.get(at);
      if (arg.equals("--")) {
        if (at + 1 < args.size()) {
          effective.add(Conflicts.PATH);
        }
        break;
      }
      String[] parts = arg.split("=", 2);
      OptionSpec option = command.optionsMap().get(parts[0]);
      if (option != null) {
        typed.add(option.longestName());
        if (!(option.typeInfo().isBoolean() && arg.equalsIgnoreCase(parts[0] + "=false"))) {
          effective.add(option.longestName());
        }
      } else if (!isValue && (arg.equals("-") || !arg.startsWith("-"))) {
        effective.add(Conflicts.PATH);
      }
      isValue = option != null && parts.length == 1 && option.arity().min() > 0;
    }
    if (command.positionalParameters().isEmpty()) {
      effective.remove(Conflicts.PATH);
    }
    return effective;
  }

  private void readVariables(CommandSpec command) {
    for (OptionSpec option : command.options()) {
      String name = option.longestName();
      String value = variables.get(variableFor(name));
      if (value == null || asksForHelp(option) || typed.contains(name)) {
        continue;
      }
      if (!value.isBlank()) {
        readFromVariables.add(name);
        addVariable(command, option, value.strip());
      } else if (name.equals("--key")) {
        warnings.add("ANYORDER_KEY is set but empty, so nothing is encrypted or authenticated");
      }
    }
  }

  private static boolean asksForHelp(OptionSpec option) {
    return option.usageHelp() || option.versionHelp();
  }

  private void addVariable(CommandSpec command, OptionSpec option, String value) {
    String name = option.longestName();
    if (!option.typeInfo().isBoolean()) {
      List<String> values = option.isMultiValue() ? List.of(value.split("[,\\s]+")) : List.of();
      fromVariables.put(name, values.isEmpty() ? List.of(value) : values);
      return;
    }
    switch (value.toLowerCase(Locale.ROOT)) {
      case "1", "true", "yes", "on" -> fromVariables.put(name, List.of());
      case "0", "false", "no", "off" -> {}
      default ->
          throw new ParameterException(
              command.commandLine(),
              "Invalid value for " + name + ": write true or false",
              option,
              value);
    }
  }
}
