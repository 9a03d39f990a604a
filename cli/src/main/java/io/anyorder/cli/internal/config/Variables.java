package io.anyorder.cli.internal.config;

import java.io.File;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Model.OptionSpec;

/** The variables {@code ANYORDER_<OPTION>}. An empty one counts as unset. */
public record Variables(Map<String, String> values) {
  /** The folder that a variable names. Of a list, which systemd may give, it is the first. */
  public Optional<Path> folder(String variable) {
    String value = values.getOrDefault(variable, "").split(File.pathSeparator + "(?=/)", 2)[0];
    try {
      return value.isBlank() ? Optional.empty() : Optional.of(Path.of(value));
    } catch (InvalidPathException notInThisLocale) {
      return Optional.empty();
    }
  }

  /** The folder for this user's records; empty if nothing says where. */
  public Optional<Path> userState() {
    return folder("XDG_STATE_HOME")
        .or(() -> folder("HOME").map(home -> home.resolve(".local/state")))
        .map(state -> state.resolve("anyorder"));
  }

  /** Where a sender keeps the records of its mirrors. */
  public Optional<Path> senderState() {
    return folder("STATE_DIRECTORY").or(this::userState);
  }

  boolean isSetButEmpty(String key) {
    return values.getOrDefault(nameOf(key), "unset").isBlank();
  }

  Optional<Setting> settingOf(OptionSpec option) {
    String key = ConfigFile.keyOf(option);
    String value = values.getOrDefault(nameOf(key), "").strip();
    return value.isEmpty() || option.usageHelp() || option.versionHelp()
        ? Optional.empty()
        : Optional.of(new Setting(key, parse(option, value), Setting.Source.VARIABLE, nameOf(key)));
  }

  private static String nameOf(String key) {
    return "ANYORDER_" + key.replace('-', '_').toUpperCase(Locale.ROOT);
  }

  private static List<String> parse(OptionSpec option, String value) {
    if (option.typeInfo().isBoolean()) {
      return switch (value.toLowerCase(Locale.ROOT)) {
        case "1", "true", "yes", "on" -> List.of("true");
        case "0", "false", "no", "off" -> List.of("false");
        default -> List.of(value);
      };
    }
    // A file's name may hold the spaces and commas that otherwise separate values.
    boolean isOneFile =
        List.of(option.auxiliaryTypes()).contains(Path.class) && new File(value).exists();
    List<String> values = List.of(value.split("[,\\s]+"));
    return option.isMultiValue() && !isOneFile && !values.isEmpty() ? values : List.of(value);
  }
}
