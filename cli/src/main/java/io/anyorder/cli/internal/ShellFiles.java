package io.anyorder.cli.internal;

import io.anyorder.cli.internal.config.Settings;
import io.anyorder.cli.internal.help.ManualPage;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.process.StopSignal;
import io.anyorder.cli.internal.process.Streams;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import picocli.AutoComplete;
import picocli.CommandLine;

/** A build step: writes the manual page and the shell completions below the given folder. */
public final class ShellFiles {
  /** Loads the script for bash on the first Tab, and then answers that Tab with it. */
  private static final String ZSH =
      """
      #compdef anyorder

      source "${${(%):-%x}:A:h:h:h}/bash-completion/completions/anyorder"
      unalias compopt

      # The script calls compopt before it lists files. Leaving the subshell there lets zsh list them.
      _anyorder_words() {
        compopt() { [[ $2 != filenames ]] || exit }
        _complete_anyorder
      }
      complete -F _anyorder_words -o default anyorder
      eval "$_comps[anyorder]"
      """;

  private ShellFiles() {}

  public static void main(String[] args) throws IOException {
    var invocation =
        new Invocation(
            new StopSignal(false, false),
            Streams.standard(),
            new Settings(Map.of(), warning -> {}),
            false);
    CommandLine root = Main.commandLine(invocation, List.of());
    // Picocli completes enum constants in upper case, but the manual uses lower case.
    String bash =
        Pattern.compile("(?<=_option_args=)\\(.*\\)")
            .matcher(AutoComplete.bash("anyorder", root))
            .replaceAll(values -> values.group().toLowerCase(Locale.ROOT));
    write(args[0], "bash-completion/completions/anyorder", bash);
    write(args[0], "zsh/vendor-completions/_anyorder", ZSH);
    write(args[0], "man/man1/anyorder.1", ManualPage.of(root.getCommandSpec(), Examples::of));
  }

  private static void write(String share, String name, String text) throws IOException {
    Path file = Path.of(share, name);
    Files.createDirectories(file.resolveSibling("."));
    Files.writeString(file, text);
  }
}
