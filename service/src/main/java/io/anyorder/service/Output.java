package io.anyorder.service;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.receiver.internal.OutputSettings;
import io.anyorder.receiver.internal.output.FolderOptions;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Where a {@link ReceiveService}, or one of its channels, delivers. It is read at the start. */
public final class Output {
  /** The JDK's limit on Linux. */
  private static final int MAX_SOCKET_PATH_BYTES = 106;

  private final String setting;
  private final Object place;
  private boolean overwrites;
  private boolean skipsSame;
  private boolean takesMirrors;
  private long keepBytes = FolderOptions.DEFAULTS.keepBytes();
  private Duration keepFor = FolderOptions.DEFAULTS.keepFor();
  private @Nullable Path missingList;

  private Output(String setting, Object place) {
    this.setting = setting;
    this.place = requireNonNull(place, setting);
  }

  /** Files below a folder. A file gets its name only when it is verified and synced. */
  public static Output folder(Path folder) {
    return new Output("out", folder);
  }

  /** Everything to one stream, which is not closed. Files arrive as their contents. */
  public static Output stream(OutputStream out) {
    return new Output("stream", out);
  }

  /** Each message as a datagram to this address, as soon as it is verified. */
  public static Output datagrams(InetSocketAddress to) {
    return new Output("udp-out", to);
  }

  /** A connection to this TCP address or Unix socket for each one that was sent. */
  public static Output connections(SocketAddress to) {
    return new Output(to instanceof UnixDomainSocketAddress ? "unix-out" : "tcp-out", to);
  }

  /** In a folder, replaces existing files instead of numbering new ones. Default false. */
  public Output overwrite(boolean enabled) {
    overwrites = enabled;
    return this;
  }

  /** In a folder, skips a file if an identical one is already there. Default false. */
  public Output skipSame(boolean enabled) {
    skipsSame = enabled;
    return this;
  }

  /** In a folder, lets a sender's mirror replace and delete files in its copy. Default false. */
  public Output mirror(boolean enabled) {
    takesMirrors = enabled;
    return this;
  }

  /** The disk space for partial files, which a later send can complete. Default 1 GiB. */
  public Output keep(long bytes) {
    keepBytes = bytes;
    return this;
  }

  /** How long partial files are kept, and what a mirror removes. Default 7 days. */
  public Output keepFor(Duration time) {
    keepFor = requireNonNull(time, "time");
    return this;
  }

  /** Keeps the list of a folder's missing files and bytes in this file. */
  public Output missingList(Path file) {
    missingList = requireNonNull(file, "file");
    return this;
  }

  String setting() {
    return setting;
  }

  Optional<Path> folder() {
    return place instanceof Path folder ? Optional.of(folder) : Optional.empty();
  }

  void check(String channel, Claims claims) {
    if (missingList != null && folder().isEmpty()) {
      throw InvalidSettingException.of("missing", "{missing} needs {out}").inChannel(channel);
    } else if (place instanceof UnixDomainSocketAddress unix
        && unix.getPath().toString().getBytes(StandardCharsets.UTF_8).length
            > MAX_SOCKET_PATH_BYTES) {
      throw InvalidSettingException.of(
              setting,
              "{unix-out}: the path of a socket has at most %s bytes",
              MAX_SOCKET_PATH_BYTES)
          .inChannel(channel);
    }
    if (!(place instanceof SocketAddress)) {
      claims.add(channel, setting, place);
    }
    if (missingList != null) {
      claims.add(channel, "missing", missingList);
    }
  }

  OutputSettings toSettings(Hosts hosts, Status status) throws IOException {
    if (place instanceof Path folder) {
      return new OutputSettings.Folder(
          folder,
          new FolderOptions(overwrites, skipsSame, takesMirrors, keepBytes, keepFor, missingList));
    } else if (place instanceof OutputStream out) {
      return new OutputSettings.Stream(out);
    } else if (place instanceof InetSocketAddress address) {
      Destination destination = hosts.remote(setting, address, null, status);
      return setting.equals("udp-out")
          ? new OutputSettings.Datagrams(destination)
          : new OutputSettings.Connections(destination::address);
    }
    return new OutputSettings.Connections(() -> (SocketAddress) place);
  }
}
