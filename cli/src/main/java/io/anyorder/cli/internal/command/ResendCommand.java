package io.anyorder.cli.internal.command;

import static java.util.Objects.requireNonNull;

import io.anyorder.cli.internal.config.ConfigFile;
import io.anyorder.cli.internal.config.Table;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.service.SendService;
import io.anyorder.status.SentName;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

/** Hands a missing list to the sender of a drop folder or a mirror. */
@Command(
    name = "resend",
    description = "Have a drop folder or a mirror send what its receiver lacks.")
public final class ResendCommand implements Callable<Integer> {
  /** The state folder of the packaged service. */
  private static final Path SERVICE_STATE = Path.of("/var/lib/anyorder-outbox");

  @ParentCommand private Invocation invocation;
  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "LIST", description = "The receiver's list of missing files.")
  private Path listFile;

  @Option(names = "--watch", paramLabel = "DIR", description = "The sender's drop folder.")
  private @Nullable Path watch;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "The sender's configuration file, in which the list's channel is looked up.")
  private @Nullable Path config;

  private int failures;

  @Override
  public Integer call() throws IOException {
    PrintWriter err = spec.commandLine().getErr();
    List<Path> states =
        Stream.concat(
                invocation.settings().variables.senderState().stream(), Stream.of(SERVICE_STATE))
            .distinct()
            .toList();
    List<SentName> mirrors = SendService.requestMirrors(listFile, states);
    mirrors.forEach(
        name ->
            err.println(
                "the mirror of "
                    + name
                    + " will send what its copy lacks: now if it is running, or else in its next run"));
    if (!mirrors.isEmpty() && !invocation.settings().isStated("watch")) {
      return 0;
    } else if (watch == null && config == null) {
      throw Failure.wrongCall(
          "give the sender's drop folder with --watch, or its --config; no mirror of this list has its record in "
              + states.stream().map(Path::toString).collect(Collectors.joining(" or ")));
    }
    int count =
        SendService.requestResend(
            listFile,
            this::dropFolder,
            file -> {
              failures++;
              err.println("cannot send " + file.name() + " again: " + file.reason());
            });
    if (count > 0 || failures == 0) {
      err.println(
          count == 0
              ? "the list names no file"
              : "the sender will send " + Figures.count(count, "file") + " again");
    }
    return failures == 0 ? 0 : Failure.FAILED;
  }

  private Path dropFolder(@Nullable String channel) {
    if (watch != null && (config == null || invocation.settings().isStated("watch"))) {
      return watch;
    }
    var send = new CommandLine(spec.root().userObject()).addSubcommand(new SendCommand());
    var file =
        new ConfigFile(
            requireNonNull(config),
            requireNonNull(send.getSubcommands().get("send")).getCommandSpec());
    Map<String, Table> tables = file.channels.isEmpty() ? Map.of("", file.top) : file.channels;
    if (channel != null && !tables.containsKey(channel)) {
      throw Failure.wrongCall(
          channel.isEmpty()
              ? "the list is of no channel, but " + config + " has only channels"
              : "the list is of the channel "
                  + Text.printable(channel)
                  + ", which "
                  + config
                  + " does not have");
    }
    List<String> folders =
        (channel == null ? tables.values().stream() : Stream.of(tables.get(channel)))
            .flatMap(table -> Stream.ofNullable(table.settings().get("watch")))
            .flatMap(setting -> setting.values().stream())
            .toList();
    if (folders.size() != 1) {
      throw Failure.wrongCall(
          folders.isEmpty()
              ? config
                  + " has no drop folder for this list; for paths, put only = \"LIST\" beside path"
              : "the list does not name its channel; give that channel's drop folder with --watch");
    }
    return Path.of(folders.get(0));
  }
}
