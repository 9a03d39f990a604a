package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.config.ConfigFile;
import io.anyorder.cli.internal.config.Setting;
import io.anyorder.cli.internal.config.Table;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.common.internal.status.Figures;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The {@code --config} and {@code --check} options, and the channels of the file. */
public final class ConfigOptions {
  /** Makes something of one channel's options. */
  public interface ChannelMapper<C, R> {
    R apply(String name, C options) throws IOException;
  }

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Read options, and any number of channels, from this TOML file.")
  private @Nullable Path file;

  @Option(
      names = "--check",
      description = "Only check the options and the file, and start nothing.")
  private boolean check;

  public boolean onlyChecks() {
    return check;
  }

  public String describeChecked(int channels) {
    return (file == null ? "the options are" : file + " is")
        + " valid"
        + (channels == 0 ? "" : ", with " + Figures.count(channels, "channel"));
  }

  /** Parses each channel's settings, and those that it inherits, as a call of its own. */
  public <C> Map<String, C> channels(Supplier<C> newCommand) throws IOException {
    return map(Environment.of(command).channels(), (name, table) -> parse(table, newCommand.get()));
  }

  /** A failure is then reported with the place of the channel's key. */
  public <C, R> Map<String, R> map(Map<String, C> channels, ChannelMapper<C, R> mapper)
      throws IOException {
    Map<String, R> results = new LinkedHashMap<>();
    for (Map.Entry<String, C> channel : channels.entrySet()) {
      Environment.of(command).workOn(channel.getKey());
      results.put(channel.getKey(), mapper.apply(channel.getKey(), channel.getValue()));
    }
    Environment.of(command).workOn("");
    return results;
  }

  /** Refuses a folder, a socket or a standard stream that two channels claim. */
  public <C> void requireDistinct(Map<String, C> channels, Function<C, Stream<String>> claims)
      throws IOException {
    Map<String, String> owners = new HashMap<>();
    map(
        channels,
        (name, options) -> {
          for (String claim : claims.apply(options).toList()) {
            String other = owners.put(claim, name);
            if (other != null) {
              throw Failure.wrongCall(
                  claim
                      + " is already in use "
                      + (other.isEmpty() ? "above the first table" : "by the channel " + other));
            }
          }
          return name;
        });
  }

  private <C> C parse(Table table, C options) {
    Map<String, Setting> settings = new LinkedHashMap<>();
    for (OptionSpec option : command.commandLine().getParseResult().matchedOptions()) {
      String name = option.longestName();
      if (ConfigFile.INHERITED.contains(name) || option.required()) {
        List<String> values =
            option.typeInfo().isBoolean()
                ? List.of(String.valueOf(option.<Boolean>getValue()))
                : option.originalStringValues();
        settings.put(name, new Setting(name, values, ""));
      }
    }
    // What a channel inherits gives way to its own keys, as variables do to typed options.
    Set<String> own = table.effectiveOptions();
    var conflicts = new Conflicts(own, settings.keySet());
    settings.keySet().removeIf(name -> !conflicts.keepsVariableOf(name));
    if (Collections.disjoint(own, Set.of(Setting.PATHS, "--watch", "--lines"))) {
      settings.remove("--compress");
    }
    settings.putAll(table.settings());
    var root = new CommandLine(command.root().userObject()).addSubcommand(options);
    Converters.registerWith(root);
    root.setExpandAtFiles(false).setCaseInsensitiveEnumValuesAllowed(true);
    root.parseArgs(
        Stream.concat(Stream.of(command.name()), Setting.toArguments(settings.values()).stream())
            .toArray(String[]::new));
    return options;
  }
}
