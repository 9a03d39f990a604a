package io.anyorder.cli.internal;

import io.anyorder.cli.internal.command.CodeCommand;
import io.anyorder.cli.internal.command.DemoCommand;
import io.anyorder.cli.internal.command.KeygenCommand;
import io.anyorder.cli.internal.command.PlanCommand;
import io.anyorder.cli.internal.command.ProxyCommand;
import io.anyorder.cli.internal.command.ReceiveCommand;
import io.anyorder.cli.internal.command.ResendCommand;
import io.anyorder.cli.internal.command.SendCommand;
import io.anyorder.cli.internal.command.TunnelCommand;
import io.anyorder.cli.internal.config.Settings;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.process.HeapTrimmer;
import io.anyorder.cli.internal.process.Preloader;
import io.anyorder.cli.internal.process.StopSignal;
import io.anyorder.cli.internal.process.Streams;
import io.anyorder.cli.internal.report.Reporting;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.protocol.InvalidSettingException;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.Charset;
import java.security.Security;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExecutionException;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.RunLast;
import picocli.CommandLine.TypeConversionException;

/** The entry point. A command is a {@code Callable<Integer>} that returns its exit status. */
public final class Main {
  /** In the order that the help lists them. */
  private static final List<Class<?>> COMMANDS =
      List.of(
          DemoCommand.class,
          SendCommand.class,
          ReceiveCommand.class,
          ResendCommand.class,
          TunnelCommand.class,
          ProxyCommand.class,
          PlanCommand.class,
          KeygenCommand.class,
          CodeCommand.class);

  /** Stands for an exit status after a setting has given way. Nothing has started by then. */
  private static final int TRY_AGAIN = -1;

  private Main() {}

  public static void main(String[] args) {
    // The JVM would cache a DNS answer for 30 s and a failure for 10 s; the daemons ask more often.
    Security.setProperty("networkaddress.cache.ttl", "2");
    Security.setProperty("networkaddress.cache.negative.ttl", "2");
    // No option has these types, and picocli would load all their classes.
    System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
    HeapTrimmer.startIfWanted();
    Preloader.startFor(List.of(args));
    Streams streams = Streams.standard();
    StopSignal stopSignal = new StopSignal(true, streams.errorIsTerminal());
    int status = Failure.FAILED;
    try {
      var out = new PrintWriter(System.out, true, Charset.defaultCharset());
      var err = new PrintWriter(System.err, true, Charset.defaultCharset());
      var settings = new Settings(System.getenv(), err::println);
      var invocation = new Invocation(stopSignal, streams, settings, true);
      status = run(List.of(args), invocation, out, err);
    } catch (RuntimeException | Error bug) {
      // Exit explicitly, or an event loop would keep the process alive.
      System.err.println("anyorder: internal error");
      bug.printStackTrace(System.err);
    } finally {
      stopSignal.exit(status);
    }
  }

  /** Runs one call, without a warm-up, and returns its exit status. */
  public static int run(
      List<String> args,
      Map<String, String> variables,
      PrintWriter out,
      PrintWriter err,
      StopSignal stopSignal,
      Streams streams) {
    return run(
        args,
        new Invocation(stopSignal, streams, new Settings(variables, err::println), false),
        out,
        err);
  }

  private static int run(
      List<String> args, Invocation invocation, PrintWriter out, PrintWriter err) {
    Settings settings = invocation.settings();
    CommandLine root = commandLine(invocation, args);
    var errors = new ErrorLines(err, settings);
    root.setOut(out)
        .setErr(err)
        .setExecutionStrategy(Main::execute)
        .setParameterExceptionHandler((e, unused) -> errors.usageError(e))
        .setExecutionExceptionHandler(
            (e, command, unused) ->
                e instanceof InvalidSettingException invalid && settings.giveWay(invalid)
                    ? TRY_AGAIN
                    : errors.failed(e, command));
    try {
      settings.read(args, root);
      int status;
      do {

        status = root.execute(settings.arguments().toArray(String[]::new));
      } while (status == TRY_AGAIN);
      CommandLine send = root.getSubcommands().get("send");
      return status == Failure.FAILED && send != null
          ? send.<SendCommand>getCommand().failureStatus()
          : status;
    } catch (ParameterException e) {
      return errors.usageError(e);
    } catch (Failure | TypeConversionException e) {
      return errors.failed(
          Failure.wrongCall(String.valueOf(e.getMessage())),
          root.getSubcommands().getOrDefault(args.get(0), root));
    }
  }

  static CommandLine commandLine(Invocation invocation, List<String> args) {
    var root = new CommandLine(invocation);
    commandsFor(args).forEach(root::addSubcommand);
    Converters.registerWith(root);
    Examples.addTo(root);
    return root;
  }

  /** Picocli is slow to inspect a command, so it gets only the one that was called, if any. */
  private static List<Class<?>> commandsFor(List<String> args) {
    for (Class<?> command : COMMANDS) {
      if (!args.isEmpty() && command.getAnnotation(Command.class).name().equals(args.get(0))) {
        return List.of(command);
      }
    }
    return COMMANDS;
  }

  /** Runs the command, inside its {@link Reporting} if it has one. */
  private static int execute(ParseResult parsed) {
    Integer helpStatus = CommandLine.executeHelpRequest(parsed);
    if (helpStatus != null) {
      return helpStatus;
    }
    List<CommandLine> path = parsed.asCommandLineList();
    CommandLine command = path.get(path.size() - 1);
    if (path.size() == 1) {
      command.usage(command.getErr());
      return Failure.WRONG_CALL;
    }
    // A check must work beside the running daemon, which holds the port of --metrics.
    boolean onlyChecks = command.getParseResult().matchedOptionValue("--check", false);
    for (Object mixin : command.getMixins().values()) {
      if (mixin instanceof Reporting reporting && !onlyChecks) {
        try {
          return reporting.around(() -> new RunLast().execute(parsed));
        } catch (IOException | Failure | InvalidSettingException e) {
          throw new ExecutionException(command, e.toString(), e);
        }
      }
    }
    return new RunLast().execute(parsed);
  }
}
