package io.anyorder.cli.internal;

import io.anyorder.cli.internal.config.ConfigFile;
import io.anyorder.cli.internal.config.Settings;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.service.UnusableSettingException;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.UnknownHostException;
import java.nio.file.FileSystemException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns an exception into one line and an exit status. Only a bug gets a stack trace. */
final class ErrorLines {
  private final PrintWriter err;
  private final Settings settings;

  ErrorLines(PrintWriter err, Settings settings) {
    this.err = err;
    this.settings = settings;
  }

  int usageError(ParameterException e) {
    CommandLine command = e.getCommandLine();
    String hint = "see '" + command.getCommandSpec().qualifiedName() + " --help'";
    String message = Objects.toString(e.getMessage(), "").replaceFirst("^Error: ", "");
    if (e instanceof UnmatchedArgumentException unmatched) {
      List<String> suggestions = unmatched.getSuggestions();
      if (!unmatched.isUnknownOption() && !command.getSubcommands().isEmpty()) {
        message = "Unknown command: '" + unmatched.getUnmatched().get(0) + "'";
      }
      if (!suggestions.isEmpty()) {
        hint = "did you mean " + String.join(" or ", suggestions) + "?";
      }
    }
    if (message.startsWith("Missing required option")) {
      hint = settings.configFile().map(file -> file + " does not set it either").orElse(hint);
    }
    List<String> places =
        e.getArgSpec() == null
            ? List.of()
            : settings.placesOf("", List.of(ConfigFile.keyOf(e.getArgSpec())));
    hint = places.isEmpty() ? hint : "from " + places.get(0);
    print(command, message + " (" + hint + ")");
    return Failure.WRONG_CALL;
  }

  int failed(Throwable e, CommandLine command) {
    boolean wrapper =
        e instanceof UncheckedIOException
            || e instanceof CompletionException
            || e instanceof ExecutionException;
    Throwable cause = e.getCause();
    if (wrapper && cause != null) {
      return failed(cause, command);
    }
    if (e instanceof InvalidSettingException invalid) {
      print(
          command,
          invalid.describe(name -> "--" + name) + from(invalid.channel(), invalid.settings()));
      return Failure.WRONG_CALL;
    } else if (e instanceof UnusableSettingException unusable) {
      print(
          command,
          describe(unusable.getCause()) + from(unusable.channel(), List.of(unusable.setting())));
      return Failure.FAILED;
    } else if (e instanceof IOException io) {
      print(command, describe(io));
      return Failure.FAILED;
    } else if (e instanceof Failure failure) {
      String message =
          cause instanceof IOException io ? describe(io) : String.valueOf(e.getMessage());
      print(command, message + from("", List.of(failure.setting())));
      return failure.status();
    } else if (e instanceof IllegalArgumentException) {
      // The planner, the multiset codes and the proxy know nothing of settings.
      print(command, Text.reason(e));
      return Failure.WRONG_CALL;
    }
    print(command, "internal error");
    e.printStackTrace(err);
    return Failure.FAILED;
  }

  private String from(String channel, List<String> keys) {
    List<String> places = settings.placesOf(channel, keys);
    return places.isEmpty() ? "" : " (from " + String.join(", ", places) + ")";
  }

  private static String describe(IOException e) {
    if (e instanceof FileSystemException file) {
      return file.getFile() + ": " + Text.reason(e);
    } else if (e instanceof BindException) {
      return Text.reason(e) + "; choose a free port on an address of this machine";
    } else if (e instanceof UnknownHostException) {
      return Text.reason(e) + "; check the name, or give an IP address";
    }
    return Text.reason(e);
  }

  private void print(CommandLine command, String message) {
    String line = message.replaceAll("\\p{Cc}+", " ");
    err.println(command.getCommandSpec().qualifiedName() + ": " + line);
  }
}
