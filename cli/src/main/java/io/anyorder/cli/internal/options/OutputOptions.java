package io.anyorder.cli.internal.options;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.Egress;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.receiver.internal.connections.ConnectionTarget;
import io.anyorder.receiver.internal.files.FolderStore;
import io.anyorder.receiver.internal.files.LazyFolderStore;
import io.anyorder.receiver.internal.output.StandardOutput;
import io.anyorder.receiver.internal.output.StoreTarget;
import io.anyorder.receiver.internal.output.Target;
import io.anyorder.receiver.internal.output.UdpTarget;
import io.anyorder.receiver.internal.state.BookmarkFile;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.IOException;
import java.io.OutputStream;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options for where {@code receive}, or one of its channels, delivers. */
public final class OutputOptions {
  /** The JDK's limit on Linux. */
  private static final int MAX_SOCKET_PATH_BYTES = 106;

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

  @Mixin private FolderStoreOptions files;

  /** Whether any option chooses an output. Without one, standard output is used. */
  public boolean isChosen() {
    return Stream.of(out, udpOut, tcpOut, unixOut).anyMatch(Objects::nonNull);
  }

  public boolean isFolder() {
    return out != null;
  }

  /** Where the receiver remembers its flows; empty if nothing says where. */
  public Optional<Path> stateFolder(Environment environment) {
    // The packaged service's state folder is also its inbox, so it gets the same subfolder.
    return Optional.ofNullable(out)
        .or(() -> environment.folder("STATE_DIRECTORY"))
        .map(BookmarkFile::folderBelow)
        .or(
            () ->
                environment
                    .folder("XDG_STATE_HOME")
                    .or(() -> environment.folder("HOME").map(home -> home.resolve(".local/state")))
                    .map(state -> state.resolve("anyorder")));
  }

  public boolean isUdp() {
    return udpOut != null;
  }

  /**
   * A channel without an output of its own goes below the folder of {@code top}, if that has one.
   */
  public OutputOptions checked(String channel, OutputOptions top) {
    if (!isChosen() && top.out != null) {
      out = top.out.resolve(channel);
      files.inheritMissingList(top.files, channel);
    }
    if (Stream.of(out, udpOut, tcpOut, unixOut).filter(Objects::nonNull).count() > 1) {
      throw Failure.wrongCall("choose one output: --out, --udp-out, --tcp-out or --unix-out");
    } else if (out == null && files.toOptions().missingList() != null) {
      throw Failure.wrongCall("--missing needs --out");
    } else if (unixOut != null
        && unixOut.toString().getBytes(UTF_8).length > MAX_SOCKET_PATH_BYTES) {
      throw Failure.wrongCall(
          "--unix-out: the path of a socket has at most " + MAX_SOCKET_PATH_BYTES + " bytes");
    }
    return this;
  }

  /** What no other channel can write too. */
  public Stream<String> claims() {
    Path missing = files.toOptions().missingList();
    return Stream.of(
            out == null ? null : "--out " + out.toAbsolutePath().normalize(),
            missing == null ? null : "--missing " + missing.toAbsolutePath().normalize(),
            isChosen() ? null : "standard output")
        .filter(Objects::nonNull);
  }

  /** The host that it sends to, if any. The caller closes it. */
  public Optional<Destination> openDestination(Notices notices) throws IOException {
    HostPort onward = udpOut != null ? udpOut : tcpOut;
    return onward == null
        ? Optional.empty()
        : Optional.of(new Destination(onward.unresolved(), null, notices));
  }

  public Target toTarget(
      Optional<Destination> destination, Multicast groups, OutputStream standardOutput) {
    Path folder = out;
    if (udpOut != null) {
      return new UdpTarget(destination.orElseThrow(), new Egress(null, 0, groups));
    } else if (tcpOut != null) {
      return new ConnectionTarget(destination.orElseThrow()::address);
    } else if (unixOut != null) {
      var socket = UnixDomainSocketAddress.of(unixOut);
      return new ConnectionTarget(() -> socket);
    } else if (folder != null) {
      return (StoreTarget)
          (backlog, status, counters) ->
              new FolderStore(folder, files.toOptions(), status, counters);
    }
    return (StoreTarget) (backlog, status, counters) -> new StandardOutput(standardOutput, status);
  }

  /** Makes the targets of channels that have no table. Null if there is no folder for those. */
  public @Nullable Function<String, Target> otherChannels() {
    Path folder = out;
    return folder == null
        ? null
        : name ->
            (StoreTarget)
                (backlog, status, counters) ->
                    new LazyFolderStore(
                        folder.resolve(name), files.toOptionsOf(name), status, counters);
  }
}
