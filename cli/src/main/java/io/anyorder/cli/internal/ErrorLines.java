package io.anyorder.cli.internal;

import io.anyorder.cli.internal.options.Environment;
import io.anyorder.cli.internal.process.Failure;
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
  private final Environment environment;

  ErrorLines(PrintWriter err, Environment environment) {
    this.err = err;
    this.environment = environment;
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
      hint = environment.configFile().map(file -> file + " does not set it either").orElse(hint);
    }
    hint = environment.sourceOf(e.getArgSpec()).map(name -> "from " + name).orElse(hint);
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
    if (e instanceof IOException io) {
      print(command, withSources(describe(io)));
      return Failure.FAILED;
    }
    // The libraries' builders throw IllegalArgumentException for invalid settings.
    if (e instanceof Failure || e instanceof IllegalArgumentException) {
      print(command, withSources(Objects.toString(e.getMessage(), e.toString())));
      return e instanceof Failure failure ? failure.status() : Failure.WRONG_CALL;
    }
    print(command, "internal error");
    e.printStackTrace(err);
    return Failure.FAILED;
  }

  private String withSources(String message) {
    // Text after a semicolon is advice, which may name options that are not at fault.
    List<String> sources = environment.sourcesOf(message.split("; ", 2)[0]);
    if (sources.isEmpty()) {
      sources = environment.sourcesOf(message);
    }
    return sources.isEmpty() ? message : message + " (from " + String.join(", ", sources) + ")";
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
