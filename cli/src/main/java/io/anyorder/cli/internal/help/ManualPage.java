package io.anyorder.cli.internal.help;

import java.util.List;
import java.util.function.Function;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The help of every command, as one page of roff. */
public final class ManualPage {
  private static final String HEAD =
      """
      .TH ANYORDER 1 "" anyorder "User Commands"
      .SH NAME
      anyorder \\- send data over UDP, through loss, reordering and damage
      .SH SYNOPSIS
      .B anyorder
      .I COMMAND
      .RI [ OPTION ]...
      .SH DESCRIPTION
      .B anyorder
      adds parity to files, streams, connections and datagrams, so that they cross a bad link with
      nothing sent back. Data goes to standard output, and everything else to standard error. Every command takes
      .BR \\-\\-help .
      .SH COMMANDS
      """;

  private static final String TAIL =
      """
      .SH ENVIRONMENT
      .TP
      .BI ANYORDER_ OPTION
      The value of any option that is not typed, such as ANYORDER_UDP_IN.
      .TP
      .B JAVA_OPTS
      Flags for the JVM, which override the launcher's.
      .SH EXIT STATUS
      0 when everything was sent or delivered, 1 when data was lost or I/O failed, and 2 for a usage error.
      .SH SEE ALSO
      The whole manual is in
      .IR /usr/share/doc/anyorder ,
      or in the folder
      .I docs
      of an archive.
      """;

  private ManualPage() {}

  /** {@code examples} maps a command's name to its examples. */
  public static String of(CommandSpec root, Function<String, List<String>> examples) {
    var page = new StringBuilder(HEAD);
    for (CommandLine each : root.subcommands().values()) {
      CommandSpec command = each.getCommandSpec();
      page.append(".SS ").append(command.name());
      command.positionalParameters().forEach(one -> page.append(' ').append(label(one)));
      page.append('\n').append(text(command.usageMessage().description()));
      for (ArgSpec argument : command.args()) {
        if (!argument.hidden() && !argument.inherited() && !asksForHelp(argument)) {
          page.append(".TP\n").append(term(argument)).append('\n');
          page.append(text(argument.description()));
        }
      }
      page.append(".PP\n.EX\n");
      examples.apply(command.name()).forEach(line -> page.append(text(line)));
      page.append(".EE\n");
    }
    return page.append(TAIL).toString();
  }

  private static boolean asksForHelp(ArgSpec argument) {
    return argument instanceof OptionSpec option && (option.usageHelp() || option.versionHelp());
  }

  private static String term(ArgSpec argument) {
    return argument instanceof OptionSpec option
        ? "\\fB%s\\fR%s"
            .formatted(
                escape(option.longestName()), option.arity().max() > 0 ? " " + label(option) : "")
        : label(argument);
  }

  private static String label(ArgSpec argument) {
    return "\\fI" + escape(argument.paramLabel()) + "\\fR";
  }

  /** The zero-width prefix stops roff from reading a leading dot as a request. */
  private static String text(String... lines) {
    return "\\&" + escape(String.join(" ", lines)) + "\n";
  }

  private static String escape(String text) {
    return text.replace("\\", "\\e").replace("-", "\\-").replace('\n', ' ');
  }
}
