package io.anyorder.cli.internal.help;

import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** A completion function for zsh, with the description of each command and option. */
public final class ZshCompletion {
  private static final String SCRIPT =
      """
      #compdef anyorder

      local -a commands=(%s
      )
      if ((CURRENT == 2)); then
        _describe command commands
        return
      fi
      shift words
      ((CURRENT--))
      case $words[1] in
      %sesac
      """;

  private ZshCompletion() {}

  public static String of(CommandSpec root) {
    var commands = new StringBuilder();
    var cases = new StringBuilder();
    for (CommandLine each : root.subcommands().values()) {
      CommandSpec command = each.getCommandSpec();
      String description = String.join(" ", command.usageMessage().description());
      commands.append("\n  ").append(quote(command.name() + ":" + description));
      cases.append("  ").append(command.name()).append(") _arguments -S");
      for (ArgSpec argument : command.args()) {
        if (!argument.hidden()) {
          cases.append(" \\\n    ").append(quote(specOf(argument)));
        }
      }
      cases.append(" ;;\n");
    }
    return SCRIPT.formatted(commands, cases);
  }

  private static String specOf(ArgSpec argument) {
    String repeats = argument.isMultiValue() ? "*" : "";
    String value = ":" + escape(argument.paramLabel()) + ":" + action(argument);
    if (argument instanceof OptionSpec option) {
      String help = "[" + escape(String.join(" ", option.description())) + "]";
      return repeats
          + option.longestName()
          + (option.arity().max() > 0 ? "=" + help + value : help);
    }
    return repeats + value;
  }

  private static String action(ArgSpec argument) {
    Class<?> type = argument.auxiliaryTypes()[0];
    if (type.isEnum()) {
      return Stream.of(type.getEnumConstants())
          .map(constant -> constant.toString().toLowerCase(Locale.ROOT))
          .collect(Collectors.joining(" ", "(", ")"));
    } else if (type == Path.class) {
      return argument.paramLabel().equals("DIR") ? "_files -/" : "_files";
    }
    return " ";
  }

  private static String escape(String text) {
    return text.replaceAll("[\\[\\]:\\\\]", "\\\\$0");
  }

  private static String quote(String word) {
    return "'" + word.replace("'", "'\\''") + "'";
  }
}
