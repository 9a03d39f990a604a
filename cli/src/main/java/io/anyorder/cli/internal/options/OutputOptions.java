package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.config.Variables;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.service.Output;
import java.io.OutputStream;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options for where {@code receive}, or one of its channels, delivers. */
public final class OutputOptions {
  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Write files below DIR, and each channel's below DIR/NAME.")
  private @Nullable Path out;

  @Option(
      names = "--udp-out",
      paramLabel = "HOST:PORT",
      converter = Converters.RemoteAddress.class,
      description = "Send each message on as a datagram, as soon as it arrives.")
  private @Nullable HostPort udpOut;

  @Option(
      names = "--tcp-out",
      paramLabel = "HOST:PORT",
      converter = Converters.RemoteAddress.class,
      description = "Make a TCP connection to this address for each one that is carried.")
  private @Nullable HostPort tcpOut;

  @Option(names = "--unix-out", paramLabel = "PATH", description = "The same, to a Unix socket.")
  private @Nullable Path unixOut;

  @Option(
      names = "--overwrite",
      description = "Replace existing files instead of numbering new ones.")
  private boolean overwrite;

  @Option(names = "--skip-same", description = "Skip a file if an identical one already exists.")
  private boolean skipSame;

  @Option(
      names = "--mirror",
      description = "Let a sender's --mirror replace and delete files in its copy.")
  private boolean mirror;

  @Option(
      names = "--keep",
      paramLabel = "SIZE",
      converter = Converters.SizeOrZero.class,
      description =
          "Disk space for partial files, which a later send can complete (default: 1GiB).")
  private @Nullable Long keep;

  @Option(
      names = "--keep-for",
      paramLabel = "DURATION",
      description = "How long partial files are kept, and what a mirror removes (default: 7d).")
  private @Nullable Duration keepFor;

  @Option(
      names = "--missing",
      paramLabel = "FILE",
      description = "List the missing files and bytes in FILE, for resend or send --only.")
  private @Nullable Path missing;

  /** Whether any option chooses an output. Without one, standard output is used. */
  public boolean isChosen() {
    return !chosen().isEmpty();
  }

  public boolean isFolder() {
    return out != null;
  }

  public boolean takesMirrors() {
    return mirror;
  }

  public Optional<HostPort> udpOut() {
    return Optional.ofNullable(udpOut);
  }

  /** Where the receiver remembers its flows; empty if nothing says where. */
  public Optional<Path> recordFolder(Variables variables) {
    // The packaged service's state folder is also its inbox, so it gets the same subfolder.
    return Optional.ofNullable(out)
        .or(() -> variables.folder("STATE_DIRECTORY"))
        .map(folder -> folder.resolve(FileName.KEEP_FOLDER))
        .or(variables::userState);
  }

  /**
   * A channel without an output of its own goes below the folder of {@code top}, if that has one.
   */
  public void inheritFolder(String channel, OutputOptions top) {
    if (!isChosen() && top.out != null) {
      out = top.out.resolve(channel);
      if (missing == null && top.missing != null) {
        missing = top.missing.resolveSibling(top.missing.getFileName() + "." + channel);
      }
    }
  }

  public Output toOutput(OutputStream standardOutput) {
    List<String> chosen = chosen();
    if (chosen.size() > 1) {
      throw InvalidSettingException.conflict(
          chosen.get(0),
          chosen.get(1),
          "choose one output: {out}, {udp-out}, {tcp-out} or {unix-out}");
    }
    Output output = place(standardOutput).overwrite(overwrite).skipSame(skipSame).mirror(mirror);
    Optional.ofNullable(keep).ifPresent(output::keep);
    Optional.ofNullable(keepFor).ifPresent(output::keepFor);
    Optional.ofNullable(missing).ifPresent(output::missingList);
    return output;
  }

  private Output place(OutputStream standardOutput) {
    if (udpOut != null) {
      return Output.datagrams(udpOut.unresolved());
    } else if (tcpOut != null) {
      return Output.connections(tcpOut.unresolved());
    } else if (unixOut != null) {
      return Output.connections(UnixDomainSocketAddress.of(unixOut));
    }
    return out != null ? Output.folder(out) : Output.stream(standardOutput);
  }

  private List<String> chosen() {
    return Stream.of(
            out == null ? "" : "out",
            udpOut == null ? "" : "udp-out",
            tcpOut == null ? "" : "tcp-out",
            unixOut == null ? "" : "unix-out")
        .filter(key -> !key.isEmpty())
        .toList();
  }
}
