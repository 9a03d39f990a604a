package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Model.UsageMessageSpec;

/** The examples in each command's help, from examples.txt. */
final class Examples {
  private Examples() {}

  /** Prepends the examples to the help footer of {@code command} and of its subcommands. */
  static void addTo(CommandLine command) {
    command.getSubcommands().values().forEach(Examples::addTo);
    List<String> footer = new ArrayList<>(List.of("", "Examples:"));
    of(command.getCommandName()).forEach(line -> footer.add("  " + line.replace("%", "%%")));
    UsageMessageSpec usage = command.getCommandSpec().usageMessage();
    footer.addAll(List.of(usage.footer()));
    usage.footer(footer.toArray(String[]::new));
  }

  static List<String> of(String command) {
    return read().stream()
        .dropWhile(line -> !line.equals(command + ":"))
        .skip(1)
        .takeWhile(line -> line.startsWith(" "))
        .map(String::strip)
        .toList();
  }

  private static List<String> read() {
    try (InputStream in = requireNonNull(Examples.class.getResourceAsStream("examples.txt"))) {
      return new String(in.readAllBytes(), UTF_8).lines().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
