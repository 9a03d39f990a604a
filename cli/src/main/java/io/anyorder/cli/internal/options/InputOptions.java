package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.config.Setting;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.values.Quantity;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.service.Input;
import java.io.InputStream;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options for what {@code send}, or one of its channels, reads. */
public final class InputOptions {
  @Parameters(
      paramLabel = "PATH",
      description = "Files and folders. Without any, standard input is sent as a byte stream.")
  private List<Path> paths = new ArrayList<>();

  @Option(
      names = "--watch",
      paramLabel = "DIR",
      description = "Send each file in DIR once it is written, then move it to DIR/.sent.")
  private @Nullable Path watch;

  @Option(
      names = "--lines",
      description = "Send each line of standard input, or of a socket below, as a message.")
  private boolean lines;

  @Option(
      names = "--udp-in",
      paramLabel = "HOST:PORT",
      description = "Tunnel the datagrams that arrive on this address, or for this group.")
  private @Nullable HostPort udpIn;

  @Option(
      names = "--tcp-in",
      paramLabel = "HOST:PORT",
      description = "Carry each TCP connection that is made to this address.")
  private @Nullable HostPort tcpIn;

  @Option(
      names = "--unix-in",
      paramLabel = "PATH",
      description = "Carry each connection that is made to this Unix socket.")
  private @Nullable Path unixIn;

  @Option(names = "--compress", description = "Compress files or lines with zstd. ")
  private boolean compress;

  @Option(
      names = "--settle",
      paramLabel = "DURATION",
      description =
          "With --watch: send a file when it has not changed for this long (default: 2s, or 30s if its writer cannot be seen).")
  private @Nullable Duration settle;

  @Option(
      names = "--ignore",
      paramLabel = "GLOB",
      description = "With --watch: leave files and folders with such a name alone. It may repeat.")
  private List<String> ignored = new ArrayList<>();

  @Option(
      names = "--keep-sent",
      paramLabel = "DURATION",
      description = "With --watch: delete files from .sent after this long (default: never).")
  private @Nullable Duration keepSent;

  @Option(
      names = "--passes",
      paramLabel = "N|forever",
      converter = Passes.class,
      description = "Send all files this many times (default: 1).")
  private long passes = 1;

  @Option(
      names = "--only",
      paramLabel = "FILE",
      description = "Send only the parts of the PATHs that receive --missing listed in FILE.")
  private @Nullable Path only;

  @Option(
      names = "--mirror",
      description =
          "Make the receiver's copy equal the folder PATH, and send only what has changed.")
  private boolean mirror;

  @Option(
      names = "--interval",
      paramLabel = "DURATION",
      description =
          "With --mirror: scan again after this long (default: never, or 5m in a channel).")
  private @Nullable Duration interval;

  @Option(names = "--confirm", description = "Fail unless the receiver confirms the delivery.")
  private boolean confirm;

  /** Whether any option chooses an input. */
  public boolean isChosen() {
    return lines || only != null || !chosen().isEmpty();
  }

  public boolean hasPaths() {
    return !paths.isEmpty() && !paths.equals(List.of(Path.of("-")));
  }

  public boolean isDropFolder() {
    return watch != null;
  }

  public Optional<HostPort> udpIn() {
    return Optional.ofNullable(udpIn);
  }

  Input toInput(InputStream standardInput) {
    List<String> chosen = chosen();
    if (chosen.size() > 1) {
      throw InvalidSettingException.conflict(
          chosen.get(0),
          chosen.get(1),
          "choose one input: paths, {watch}, {lines}, {udp-in}, {tcp-in} or {unix-in}");
    }
    Input input =
        origin(standardInput)
            .lines(lines)
            .compress(compress)
            .passes(passes)
            .confirm(confirm)
            .mirror(mirror);
    Optional.ofNullable(only).ifPresent(input::only);
    Optional.ofNullable(interval).ifPresent(input::interval);
    Optional.ofNullable(settle).ifPresent(input::settle);
    Optional.ofNullable(keepSent).ifPresent(input::keepSent);
    ignored.forEach(input::ignore);
    return input;
  }

  private Input origin(InputStream standardInput) {
    if (watch != null) {
      return Input.dropFolder(watch);
    } else if (udpIn != null) {
      return Input.datagrams(udpIn.unresolved());
    } else if (tcpIn != null) {
      return Input.connections(tcpIn.unresolved());
    } else if (unixIn != null) {
      return Input.connections(UnixDomainSocketAddress.of(unixIn));
    }
    return hasPaths() ? Input.files(paths) : Input.stream(standardInput);
  }

  private List<String> chosen() {
    return Stream.of(
            paths.isEmpty() ? "" : Setting.PATHS,
            watch == null ? "" : "watch",
            udpIn == null ? "" : "udp-in",
            tcpIn == null ? "" : "tcp-in",
            unixIn == null ? "" : "unix-in")
        .filter(key -> !key.isEmpty())
        .toList();
  }

  /** A count from 1, or "forever". */
  static final class Passes implements ITypeConverter<Long> {
    @Override
    public Long convert(String input) {
      String text = Quantity.trim(input);
      if (text.equalsIgnoreCase("forever")) {
        return Input.FOREVER;
      } else if (!text.matches("0*[1-9]\\d{0,5}")) {
        throw Quantity.invalid(text, "is not a number of passes: write 1 to 999999, or forever");
      }
      return Long.parseLong(text);
    }
  }
}
