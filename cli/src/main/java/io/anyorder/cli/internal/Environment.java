package io.anyorder.cli.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;

/**
 * Takes options from {@code ANYORDER_<OPTION>} variables. They become ordinary arguments, and so
 * meet the same checks. An empty variable counts as unset, and that of a repeatable option is split
 * at commas and spaces.
 */
final class Environment {
  private final Map<String, String> variables;
  private final IdentityHashMap<ArgSpec, String> sources = new IdentityHashMap<>();

  Environment(Map<String, String> variables) {
    this.variables = variables;
  }

  /** Returns {@code args} with the options added that only a variable gives. */
  List<String> addTo(List<String> args, CommandLine root) {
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
    List<String> given = args.stream().takeWhile(arg -> !arg.equals("--")).toList();
    List<String> added = new ArrayList<>();
    List<OptionSpec> options = command.getCommandSpec().options();
    if (options.stream().anyMatch(option -> asksForHelp(option) && isGiven(option, given))) {
      return args; // A bad variable must not stand in the way of the help.
    }
    for (OptionSpec option : options) {
      String name = variableFor(option);
      String value = variables.getOrDefault(name, "").strip();
      if (!value.isEmpty() && !asksForHelp(option) && !isGiven(option, given)) {
        sources.put(option, name);
        added.addAll(arguments(command, option, value));
      }
    }
    List<String> all = new ArrayList<>(args);
    all.addAll(names, added);
    return all;
  }

  /** The variable that gave {@code option} its value, if one did. */
  Optional<String> sourceOf(@Nullable ArgSpec option) {
    return Optional.ofNullable(sources.get(option));
  }

  private static String variableFor(OptionSpec option) {
    return "ANYORDER_"
        + option.longestName().substring("--".length()).replace('-', '_').toUpperCase(Locale.ROOT);
  }

  private static boolean asksForHelp(OptionSpec option) {
    return option.usageHelp() || option.versionHelp();
  }

  private static boolean isGiven(OptionSpec option, List<String> args) {
    for (String name : option.names()) {
      if (args.stream().anyMatch(arg -> arg.equals(name) || arg.startsWith(name + "="))) {
        return true;
      }
    }
    return false;
  }

  private static List<String> arguments(CommandLine command, OptionSpec option, String value) {
    String name = option.longestName();
    if (option.typeInfo().isBoolean()) {
      return switch (value.toLowerCase(Locale.ROOT)) {
        case "1", "true", "yes", "on" -> List.of(name);
        case "0", "false", "no", "off" -> List.of();
        default ->
            throw new ParameterException(
                command, "Invalid value for " + name + ": write true or false", option, value);
      };
    }
    if (option.isMultiValue()) {
      return Arrays.stream(value.split("[,\\s]+")).map(each -> name + "=" + each).toList();
    }
    return List.of(name + "=" + value);
  }
}
