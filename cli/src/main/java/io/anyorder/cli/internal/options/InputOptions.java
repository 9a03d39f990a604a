package io.anyorder.cli.internal.options;

import static java.util.Objects.requireNonNullElse;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.connections.ConnectionSource;
import io.anyorder.sender.internal.dropfolder.Sizes;
import io.anyorder.sender.internal.dropfolder.WatchSource;
import io.anyorder.sender.internal.files.PathSource;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.source.LineSource;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.sender.internal.source.StreamSource;
import io.anyorder.sender.internal.source.UdpSource;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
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

  @Option(
      names = "--compress",
      description = "Compress files or lines with zstd. The receiver must be 0.3.0 or later.")
  private boolean compress;

  @Mixin private WatchOptions watching;
  @Mixin private RepeatOptions repeat;

  /** Whether any option chooses an input. */
  public boolean isChosen() {
    return lines || !paths.isEmpty() || watch != null || hasSocket() || repeat.only() != null;
  }

  /** Checks the options against each other, and returns what they send. */
  public Content content() {
    long inputs = Stream.of(watch, udpIn, tcpIn, unixIn).filter(Objects::nonNull).count();
    if (inputs + (paths.isEmpty() ? 0 : 1) + (lines && !hasSocket() ? 1 : 0) > 1) {
      throw Failure.wrongCall(
          "choose one input: paths, --watch, --lines, --udp-in, --tcp-in or --unix-in");
    }
    toRepeats(false);
    if (lines) {
      return compress ? Content.LINE_BATCHES : Content.LINES;
    } else if (watch != null || hasPaths()) {
      watching.toSettings(requireNonNullElse(watch, Path.of("")));
      return Content.FILES;
    } else if (compress) {
      throw Failure.wrongCall(
          "--compress needs files, or --lines; pipe a byte stream through zstd");
    }
    return udpIn != null ? Content.DATAGRAMS : hasSocket() ? Content.CONNECTIONS : Content.STREAM;
  }

  /** What no other channel can read too. */
  public Stream<String> claims() {
    return Stream.of(
            watch == null ? null : "--watch " + watch.toAbsolutePath().normalize(),
            unixIn == null ? null : "--unix-in " + unixIn.toAbsolutePath().normalize(),
            udpIn == null || udpIn.port() == 0 ? null : "--udp-in " + udpIn,
            tcpIn == null || tcpIn.port() == 0 ? null : "--tcp-in " + tcpIn,
            watch != null || hasPaths() || hasSocket() ? null : "standard input")
        .filter(Objects::nonNull);
  }

  public List<InetSocketAddress> udpAddresses() throws IOException {
    return udpIn == null ? List.of() : List.of(udpIn.resolve());
  }

  /**
   * Only a named channel sends a drop folder as two flows. A receiver of an earlier release that
   * writes to standard output would wait for the end of the first.
   */
  public List<Source> toSources(
      String channel, Multicast groups, boolean isMulticast, InputStream in, Notices notices)
      throws IOException {
    Repeats repeats = toRepeats(isMulticast);
    if (udpIn != null) {
      return List.of(
          new UdpSource(
              udpIn.resolve(),
              groups,
              address -> notices.warn("listening on " + Addresses.format(address)),
              notices));
    } else if (tcpIn != null) {
      return List.of(new ConnectionSource(tcpIn.resolve(), notices));
    } else if (unixIn != null) {
      return List.of(new ConnectionSource(UnixDomainSocketAddress.of(unixIn), notices));
    } else if (watch != null) {
      List<Source> sources = new ArrayList<>();
      for (Sizes sizes :
          channel.isEmpty() ? List.of(Sizes.ALL) : List.of(Sizes.SMALL, Sizes.LARGE)) {
        sources.add(new WatchSource(watching.toSettings(watch), sizes, repeats, notices));
      }
      return sources;
    } else if (lines) {
      return List.of(new LineSource(in, notices));
    }
    return List.of(
        hasPaths()
            ? new PathSource(paths, repeat.readList(channel), repeats, notices)
            : new StreamSource(in));
  }

  private Repeats toRepeats(boolean isMulticast) {
    return repeat.toRepeats(hasPaths(), watch != null, isMulticast, compress);
  }

  public boolean hasPaths() {
    return !paths.isEmpty() && !paths.equals(List.of(Path.of("-")));
  }

  private boolean hasSocket() {
    return udpIn != null || tcpIn != null || unixIn != null;
  }
}
