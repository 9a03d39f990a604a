package io.anyorder.cli.internal.config;

import io.anyorder.cli.internal.config.Setting.Source;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.PathConverter;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.transport.internal.report.Text;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.MissingParameterException;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;

/**
 * Chooses the value of each option of one call: the typed one, or else the file's, or else a
 * variable's. They all become arguments, so they get the same checks. A channel has its own keys,
 * and inherits some of the others.
 */
public final class Settings {
  public final Variables variables;

  private final Consumer<String> warnings;
  private final Set<String> warned = new HashSet<>();
  private final Table top = new Table(new LinkedHashMap<>(), "");
  private final Map<String, Table> channels = new LinkedHashMap<>();
  private List<String> names = List.of();
  private List<String> typed = List.of();

  public Settings(Map<String, String> variables, Consumer<String> warnings) {
    this.variables = new Variables(variables);
    this.warnings = warnings;
  }

  /** Reads all sources. It throws for a mistake in what was typed, or in the file's layout. */
  public void read(List<String> args, CommandLine root) {
    List<ParseResult> path = parseLeniently(args, root);
    ParseResult parsed = path.get(path.size() - 1);
    typed = args;
    if (path.stream()
        .anyMatch(each -> each.isUsageHelpRequested() || each.isVersionHelpRequested())) {
      return; // A bad variable must not prevent --help.
    }
    for (ParseResult each : path) {
      for (Exception error : each.errors()) {
        // The file or a variable may give what is missing.
        if (error instanceof ParameterException e && !(e instanceof MissingParameterException)) {
          throw e;
        }
      }
    }
    names = args.subList(0, path.size() - 1);
    typed = args.subList(names.size(), args.size());
    parsed.matchedArgs().stream().distinct().forEach(this::addTyped);
    CommandSpec command = parsed.commandSpec();
    // Only a daemon takes its options from the file, and only a daemon has --check.
    OptionSpec config = command.findOption("--config");
    if (config != null && command.findOption("--check") != null) {
      variables.settingOf(config).ifPresent(this::addUnlessSet);
      configFile().ifPresent(file -> readFile(file, command));
    }
    command.options().forEach(option -> variables.settingOf(option).ifPresent(this::addUnlessSet));
    if (command.findOption("--key") != null && !top.has("key") && variables.isSetButEmpty("key")) {
      warnings.accept("ANYORDER_KEY is set but empty, so nothing is encrypted or authenticated");
    }
    for (Setting input : channels.isEmpty() ? List.<Setting>of() : top.inForce(ConfigFile.INPUTS)) {
      if (input.source() == Source.VARIABLE) {
        top.settings().remove(input.key());
        ignore(input, "the channels have their own inputs");
      }
    }
    IdleOptions.rivals().forEach(pair -> giveWay(top, pair, setting -> true));
    channels.values().forEach(this::inherit);
  }

  /** The arguments of the call, as things stand. */
  public List<String> arguments() {
    IdleOptions.find(top, !channels.isEmpty(), this::ignore);
    List<Setting> others =
        top.settings().values().stream().filter(each -> !each.place().isEmpty()).toList();
    return Stream.of(names, Setting.toArguments(others), typed).flatMap(List::stream).toList();
  }

  /**
   * Parses each channel's settings into options of its own, and hands them to {@code action}. A
   * mistake that it finds is put down to that channel.
   *
   * @return the number of channels
   */
  public <C> int forEachChannel(Supplier<C> newOptions, BiConsumer<String, C> action) {
    channels.forEach(
        (name, table) -> {
          C options = newOptions.get();
          CommandLine parser = new CommandLine(options);
          Converters.registerWith(parser);
          try {
            parser.parseArgs(Setting.toArguments(table.settings().values()).toArray(String[]::new));
            action.accept(name, options);
          } catch (ParameterException e) {
            String key = e.getArgSpec() == null ? "" : ConfigFile.keyOf(e.getArgSpec());
            throw InvalidSettingException.of(key, "%s", Text.reason(e)).inChannel(name);
          } catch (InvalidSettingException e) {
            throw e.inChannel(name);
          }
        });
    return channels.size();
  }

  /**
   * Drops a variable that conflicts with a stated option, or an inherited setting that conflicts
   * with a channel's own. Returns whether it did, so that the call can be tried again.
   */
  public boolean giveWay(InvalidSettingException e) {
    Table table = channels.getOrDefault(e.channel(), top);
    return e.isConflict()
        ? giveWay(table, e.settings(), setting -> !setting.key().equals("key"))
        : capGivesWay(table, e.settings());
  }

  /** Drops the variable of --max-overhead if one of these options was stated. */
  public boolean capGivesWayTo(String... keys) {
    return capGivesWay(top, Stream.concat(Stream.of("max-overhead"), Stream.of(keys)).toList());
  }

  /** Whether the option was typed or is in the file. A variable does not count. */
  public boolean isStated(String key) {
    return top.inForce(List.of(key)).stream().anyMatch(each -> each.source() == Source.STATED);
  }

  public Optional<String> configFile() {
    return top.inForce(List.of("config")).stream().map(each -> each.values().get(0)).findAny();
  }

  /**
   * The keys of the file and the variables that gave these settings, or else the channel's table.
   */
  public List<String> placesOf(String channel, List<String> keys) {
    Table table = channels.getOrDefault(channel, top);
    List<String> places =
        keys.stream()
            .flatMap(
                key ->
                    Stream.ofNullable(table.settings().getOrDefault(key, top.settings().get(key))))
            .map(Setting::place)
            .filter(place -> !place.isEmpty())
            .toList();
    return places.isEmpty() && !table.place().isEmpty() ? List.of(table.place()) : places;
  }

  private static List<ParseResult> parseLeniently(List<String> args, CommandLine root) {
    collectErrors(root, true);
    try {
      ParseResult parsed = root.parseArgs(args.toArray(String[]::new));
      return Stream.iterate(parsed, Objects::nonNull, ParseResult::subcommand).toList();
    } finally {
      collectErrors(root, false);
    }
  }

  private static void collectErrors(CommandLine command, boolean value) {
    command.getCommandSpec().parser().collectErrors(value);
    command.getSubcommands().values().forEach(each -> collectErrors(each, value));
  }

  private void addTyped(ArgSpec argument) {
    List<String> values =
        argument.typeInfo().isBoolean()
            ? List.of(String.valueOf(argument.<Boolean>getValue()))
            : List.copyOf(argument.originalStringValues());
    addUnlessSet(new Setting(ConfigFile.keyOf(argument), values, Source.STATED, ""));
  }

  private void addUnlessSet(Setting setting) {
    top.settings().putIfAbsent(setting.key(), setting);
  }

  private void readFile(String name, CommandSpec command) {
    var file = new ConfigFile(new PathConverter().convert(name), command);
    file.top.settings().values().forEach(this::addUnlessSet);
    channels.putAll(file.channels);
  }

  private void inherit(Table channel) {
    for (Setting setting : top.settings().values()) {
      if (ConfigFile.INHERITED.contains(setting.key())) {
        channel.settings().putIfAbsent(setting.key(), setting);
      }
    }
    IdleOptions.rivals().forEach(pair -> giveWay(channel, pair, setting -> true));
  }

  private boolean capGivesWay(Table table, List<String> keys) {
    return giveWay(
        table,
        keys,
        setting -> setting.key().equals("max-overhead") && setting.source() == Source.VARIABLE);
  }

  private boolean giveWay(Table table, List<String> keys, Predicate<Setting> mayGiveWay) {
    List<Setting> rivals = table.inForce(keys);
    for (Setting weaker : rivals) {
      for (Setting stronger : rivals) {
        if (weaker.source().compareTo(stronger.source()) < 0 && mayGiveWay.test(weaker)) {
          table.settings().remove(weaker.key());
          if (stronger.source() != Source.CHANNEL) {
            ignore(weaker, "it conflicts with the typed " + stronger.option());
          }
          return true;
        }
      }
    }
    return false;
  }

  private void ignore(Setting setting, String reason) {
    String name = setting.source() == Source.VARIABLE ? setting.place() : setting.option();
    if (warned.add(name)) {
      warnings.accept("ignoring " + name + ": " + reason);
    }
  }
}
