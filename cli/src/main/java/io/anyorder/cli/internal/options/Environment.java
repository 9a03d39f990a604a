package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.config.ConfigFile;
import io.anyorder.cli.internal.config.Setting;
import io.anyorder.cli.internal.config.Table;
import io.anyorder.cli.internal.values.PathConverter;
import java.io.File;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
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
 * Reads options from a configuration file and from {@code ANYORDER_<OPTION>} variables. They become
 * ordinary arguments, so they get the same checks. Typed options count first, then the file's, and
 * then the variables. An empty variable counts as unset. The value of a repeatable option is split
 * at commas and spaces. A variable that {@link Conflicts} with any other source is ignored.
 */
public final class Environment {
  private final Map<String, String> variables;
  private final Set<String> typed = new HashSet<>();
  private final Set<String> readFromVariables = new HashSet<>();

  /** Flags that may be on by default, and that a variable turns off. They conflict with nothing. */
  private final List<String> turnedOff = new ArrayList<>();

  private final List<String> warnings = new ArrayList<>();

  /** The values taken from variables, by option. A flag has an empty list. */
  private final Map<String, List<String>> fromVariables = new LinkedHashMap<>();

  private final Map<String, Setting> fromFile = new LinkedHashMap<>();
  private Map<String, Table> channels = Map.of();

  /** The channel whose options are being checked, to which a failure then belongs. */
  private Table current = Table.EMPTY;

  private @Nullable String configFile;

  public Environment(Map<String, String> variables) {
    this.variables = variables;
  }

  /**
   * Whether {@code option}, such as --ttl, was on the command line or in the file. A variable does
   * not count.
   */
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

  static Environment of(CommandSpec command) {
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
    readFile(spec, effective);
    readVariables(spec);
    for (String input : channels.isEmpty() ? Set.<String>of() : ConfigFile.INPUTS) {
      if (fromVariables.remove(input) != null) {
        warnings.add("ignoring " + variableFor(input) + ": the channels have their own inputs");
      }
    }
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
    all.addAll(turnedOff);
    all.addAll(Setting.toArguments(fromFile.values()));
    all.addAll(args.subList(names, args.size()));
    return all;
  }

  /** Warnings about the options and variables that {@link #addTo} found ignored or empty. */
  public List<String> warnings() {
    return warnings;
  }

  public Optional<String> configFile() {
    return Optional.ofNullable(configFile);
  }

  /** The folder that a variable names. Of a list, which systemd may give, it is the first. */
  Optional<Path> folder(String variable) {
    String value = variables.getOrDefault(variable, "").split(File.pathSeparator + "(?=/)", 2)[0];
    try {
      return value.isBlank() ? Optional.empty() : Optional.of(Path.of(value));
    } catch (InvalidPathException notInThisLocale) {
      return Optional.empty();
    }
  }

  Map<String, Table> channels() {
    return channels;
  }

  void workOn(String channel) {
    current = channels.getOrDefault(channel, Table.EMPTY);
  }

  /** The key or the variable that gave {@code argument} its value, if one did. */
  public Optional<String> sourceOf(@Nullable ArgSpec argument) {
    String name = argument instanceof OptionSpec named ? named.longestName() : Setting.PATHS;
    Setting setting = current.settings().getOrDefault(name, fromFile.get(name));
    if (argument != null && setting != null) {
      return Optional.of(setting.place());
    }
    return argument instanceof OptionSpec option && readFromVariables.contains(option.longestName())
        ? Optional.of(variableFor(option.longestName()))
        : Optional.empty();
  }

  /** The keys, or else the variables, whose values {@code message} is about. */
  public List<String> sourcesOf(String message) {
    for (Map<String, Setting> settings : List.of(current.settings(), fromFile)) {
      List<String> places =
          settings.values().stream()
              .filter(each -> Mentions.isAbout(message, each.option(), each.values()))
              .map(Setting::place)
              .toList();
      if (!places.isEmpty()) {
        return places;
      } else if (!current.place().isEmpty()) {
        return List.of(current.place());
      }
    }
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
        if (option.longestName().equals("--config")) {
          configFile =
              parts.length == 2 ? parts[1] : at + 1 < args.size() ? args.get(at + 1) : null;
        }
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

  /** Takes the settings at the top of the file as if they were typed, unless they really are. */
  private void readFile(CommandSpec command, Set<String> effective) {
    String name =
        configFile != null
            ? configFile
            : variables.getOrDefault(variableFor("--config"), "").strip();
    // Only a daemon takes its options from the file, and only a daemon has --check.
    if (name.isEmpty() || !command.optionsMap().containsKey("--check")) {
      return;
    }
    var file = new ConfigFile(new PathConverter().convert(name), command);
    configFile = name;
    channels = file.channels;
    fromFile.putAll(file.top.settings());
    fromFile.keySet().removeIf(option -> typed.contains(option) || effective.contains(option));
    typed.addAll(fromFile.keySet());
    effective.addAll(new Table(fromFile, name).effectiveOptions());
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

  /** A file's name may hold the spaces and commas that otherwise separate values. */
  private static boolean isOneFile(OptionSpec option, String value) {
    return List.of(option.auxiliaryTypes()).contains(Path.class) && new File(value).exists();
  }

  private void addVariable(CommandSpec command, OptionSpec option, String value) {
    String name = option.longestName();
    if (!option.typeInfo().isBoolean()) {
      List<String> values =
          option.isMultiValue() && !isOneFile(option, value)
              ? List.of(value.split("[,\\s]+"))
              : List.of();
      fromVariables.put(name, values.isEmpty() ? List.of(value) : values);
      return;
    }
    switch (value.toLowerCase(Locale.ROOT)) {
      case "1", "true", "yes", "on" -> fromVariables.put(name, List.of());
      case "0", "false", "no", "off" -> {
        if (option.type() == Boolean.class) {
          turnedOff.add(name + "=false");
        }
      }
      default ->
          throw new ParameterException(
              command.commandLine(),
              "Invalid value for " + name + ": write true or false",
              option,
              value);
    }
  }
}
