package io.anyorder.service;

import static io.anyorder.service.UnusableSettingException.using;
import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.sender.internal.connections.ConnectionSource;
import io.anyorder.sender.internal.dropfolder.Sizes;
import io.anyorder.sender.internal.dropfolder.WatchSettings;
import io.anyorder.sender.internal.dropfolder.WatchSource;
import io.anyorder.sender.internal.files.PathSource;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.sender.internal.mirror.MirrorSettings;
import io.anyorder.sender.internal.mirror.MirrorSource;
import io.anyorder.sender.internal.source.LineSource;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.sender.internal.source.StreamSource;
import io.anyorder.sender.internal.source.UdpSource;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/** What a {@link SendService}, or one of its channels, reads. A service reads it when it starts. */
public final class Input {
  /** For {@link #passes}: until the service is stopped. */
  public static final long FOREVER = Repeats.FOREVER;

  private static final Duration CHANNEL_INTERVAL = Duration.ofMinutes(5);

  /** A channel sends only while none of a higher priority can. Equal ones share the rate. */
  public enum Priority {
    HIGH,
    NORMAL,
    LOW
  }

  /** Where the data comes from, and the name of that setting. */
  private sealed interface Origin {
    String setting();
  }

  private record Paths(String setting, List<Path> paths) implements Origin {}

  private record DropFolder(String setting, Path folder) implements Origin {}

  private record Bytes(String setting, InputStream in) implements Origin {}

  private record Datagrams(String setting, InetSocketAddress address) implements Origin {}

  private record Connections(String setting, SocketAddress address) implements Origin {}

  private final Origin origin;
  private final List<PathMatcher> ignored = new ArrayList<>();
  private boolean isLines;
  private boolean compresses;
  private Priority priority = Priority.NORMAL;
  private Link link = new Link();
  private long passes = 1;
  private boolean confirms;
  private boolean isMirror;
  private @Nullable Duration interval;
  private @Nullable Path only;
  private @Nullable Duration settle;
  private @Nullable Duration keepSent;

  private Input(Origin origin) {
    this.origin = origin;
  }

  /**
   * Files and folders, each under its own name. With none, the channel sends only what {@link
   * SendService#send} is given.
   */
  public static Input files(List<Path> paths) {
    return new Input(new Paths("path", List.copyOf(paths)));
  }

  /** Each file in a folder, once it is written. It is then moved to {@code .sent} there. */
  public static Input dropFolder(Path folder) {
    return new Input(new DropFolder("watch", requireNonNull(folder, "folder")));
  }

  /** One byte stream, to its end. The stream is not closed. */
  public static Input stream(InputStream in) {
    return new Input(new Bytes("stream", requireNonNull(in, "in")));
  }

  /** The datagrams that arrive at a local address, or for a multicast group. */
  public static Input datagrams(InetSocketAddress listen) {
    return new Input(new Datagrams("udp-in", requireNonNull(listen, "listen")));
  }

  /** Each connection that is made to a TCP address or a Unix socket. */
  public static Input connections(SocketAddress listen) {
    boolean isUnix = requireNonNull(listen, "listen") instanceof UnixDomainSocketAddress;
    return new Input(new Connections(isUnix ? "unix-in" : "tcp-in", listen));
  }

  /** Sends each line of a stream or a socket as a message of its own. Default false. */
  public Input lines(boolean enabled) {
    isLines = enabled;
    return this;
  }

  /** Compresses files or lines with zstd. Default false. */
  public Input compress(boolean enabled) {
    compresses = enabled;
    return this;
  }

  /** The channel's rank among the others. Default {@link Priority#NORMAL}. */
  public Input priority(Priority value) {
    priority = requireNonNull(value, "priority");
    return this;
  }

  /** What is set in {@code own} replaces the service's settings. Its rate caps the channel. */
  public Input link(Link own) {
    link = requireNonNull(own, "link");
    return this;
  }

  /** Sends all files this many times. Default 1. */
  public Input passes(long count) {
    if (count < 1) {
      throw InvalidSettingException.of("passes", "{passes} must be at least 1, not %s", count);
    }
    passes = count;
    return this;
  }

  /** Makes it a failure if the receiver does not confirm the files or the stream. Default false. */
  public Input confirm(boolean enabled) {
    confirms = enabled;
    return this;
  }

  /**
   * Of {@link #files} with one folder, makes the receiver's copy equal that folder, and sends only
   * what has changed. It needs {@link SendService.Builder#recordFolder}. Default false.
   */
  public Input mirror(boolean enabled) {
    isMirror = enabled;
    return this;
  }

  /**
   * The pause between a mirror's runs. By default a channel has 5 minutes, and any other input runs
   * once.
   */
  public Input interval(Duration time) {
    interval = requireNonNull(time, "time");
    return this;
  }

  /** Of {@link #files}, sends only what a receiver's missing list names. */
  public Input only(Path missingList) {
    only = requireNonNull(missingList, "missingList");
    return this;
  }

  /** How long a dropped file must stay unchanged. Default 2 s, or 30 s if its writer is unseen. */
  public Input settle(Duration time) {
    settle = requireNonNull(time, "time");
    return this;
  }

  /** Leaves the files and folders of a drop folder alone if their names match. It may repeat. */
  public Input ignore(String glob) {
    try {
      ignored.add(FileSystems.getDefault().getPathMatcher("glob:" + glob));
    } catch (PatternSyntaxException e) {
      throw InvalidSettingException.of("ignore", "{ignore} '%s': %s", glob, e.getDescription());
    }
    return this;
  }

  /** Deletes files from a drop folder's {@code .sent} after this long. Default never. */
  public Input keepSent(Duration time) {
    keepSent = requireNonNull(time, "time");
    return this;
  }

  boolean isCarousel() {
    return passes == FOREVER;
  }

  Link link() {
    return link;
  }

  /** Whether it sends anything by itself. */
  boolean isUsed() {
    return !(origin instanceof Paths given && given.paths.isEmpty());
  }

  String setting() {
    return origin.setting();
  }

  boolean isFiles() {
    return origin instanceof Paths || origin instanceof DropFolder;
  }

  Repeats repeats() {
    return new Repeats(passes, confirms, compresses);
  }

  /** Checks the settings against each other, and against those of the other channels. */
  FlowPlan toPlan(String channel, Link shared, LinkSettings settings, Claims claims) {
    try {
      check();
      claim(channel, claims);
      var rank = FlowSettings.Priority.valueOf(priority.name());
      return shared.overriddenBy(link).toPlan(settings, new Label(content(), channel), rank);
    } catch (InvalidSettingException e) {
      throw e.inChannel(channel);
    }
  }

  /** The address at which it takes datagrams, if it does. */
  List<InetSocketAddress> udpAddresses(String channel) throws IOException {
    return origin instanceof Datagrams udp
        ? List.of(Hosts.local(setting(), channel, udp.address))
        : List.of();
  }

  /** {@code records} gives the folder of a mirror's record, from its name and its path. */
  List<Source> toSources(Multicast groups, BiFunction<FileName, Path, Path> records, Status status)
      throws IOException {
    String channel = status.channel();
    if (origin instanceof Datagrams) {
      return List.of(new UdpSource(udpAddresses(channel).get(0), groups, status));
    } else if (origin instanceof Connections socket) {
      SocketAddress address =
          socket.address instanceof InetSocketAddress tcp
              ? Hosts.local(setting(), channel, tcp)
              : socket.address;
      return List.of(new ConnectionSource(address, status));
    } else if (origin instanceof Bytes bytes) {
      return List.of(
          isLines ? new LineSource(bytes.in, status) : new StreamSource(bytes.in, status));
    } else if (origin instanceof DropFolder drop) {
      var watch = new WatchSettings(drop.folder, settle, List.copyOf(ignored), keepSent);
      List<Source> sources = new ArrayList<>();
      for (Sizes sizes : Sizes.values()) {
        sources.add(
            using(setting(), channel, () -> new WatchSource(watch, sizes, repeats(), status)));
      }
      return sources;
    }
    List<Path> paths = ((Paths) origin).paths;
    MissingList list = using("only", channel, () -> readList(channel)).orElse(null);
    if (isMirror) {
      Duration pause = interval == null && !channel.isEmpty() ? CHANNEL_INTERVAL : interval;
      MirrorSettings tree =
          using(setting(), channel, () -> MirrorSettings.of(paths.get(0), pause == null, records));
      return List.of(new MirrorSource(tree, pause, list, repeats(), status));
    }
    return paths.isEmpty()
        ? List.of()
        : List.of(using(setting(), channel, () -> new PathSource(paths, list, repeats(), status)));
  }

  private Content content() {
    if (isLines) {
      return compresses ? Content.LINE_BATCHES : Content.LINES;
    } else if (isFiles()) {
      return Content.FILES;
    }
    return origin instanceof Datagrams
        ? Content.DATAGRAMS
        : origin instanceof Connections ? Content.CONNECTIONS : Content.STREAM;
  }

  private void check() {
    boolean watches = origin instanceof DropFolder;
    String input = isLines && origin instanceof Bytes ? "lines" : setting();
    if (isLines && isFiles()) {
      throw InvalidSettingException.conflict("lines", input, "choose one input: files or {lines}");
    } else if (only != null && !(origin instanceof Paths given && !given.paths.isEmpty())) {
      throw InvalidSettingException.of(
          "only",
          watches
              ? "{only} needs PATHs; for a drop folder, give the list to anyorder resend"
              : "{only} needs the PATHs that were sent the first time");
    } else if (isMirror && !(origin instanceof Paths one && one.paths.size() == 1)) {
      throw InvalidSettingException.conflict(
          "mirror",
          input,
          "{mirror} needs one folder as its PATH; give further ones a channel each");
    } else if (isMirror && passes == FOREVER) {
      throw InvalidSettingException.conflict(
          "passes", "mirror", "{passes} forever never ends; give {mirror} an {interval}");
    } else if (passes > 1 && !isFiles()) {
      throw InvalidSettingException.conflict(
          "passes", input, "{passes} needs files: PATHs or {watch}");
    } else if (confirms && !isFiles() && !(origin instanceof Bytes)) {
      throw InvalidSettingException.conflict(
          "confirm", input, "{confirm} needs files or standard input");
    } else if (passes == FOREVER && (watches || confirms)) {
      throw InvalidSettingException.of(
          "passes", "{passes} forever never ends, so it cannot be used with {watch} or {confirm}");
    } else if (compresses && !isFiles() && !isLines) {
      throw InvalidSettingException.conflict(
          "compress", input, "{compress} needs files, or {lines}; pipe a byte stream through zstd");
    }
  }

  private void claim(String channel, Claims claims) {
    SocketAddress address =
        origin instanceof Datagrams udp
            ? udp.address
            : origin instanceof Connections socket ? socket.address : null;
    if (origin instanceof DropFolder drop) {
      claims.add(channel, setting(), drop.folder);
    } else if (origin instanceof Bytes bytes) {
      claims.add(channel, setting(), bytes.in);
    } else if (address instanceof UnixDomainSocketAddress unix) {
      claims.add(channel, setting(), unix.getPath());
    } else if (address instanceof InetSocketAddress inet && inet.getPort() != 0) {
      claims.add(channel, setting(), Hosts.asGiven(inet));
    }
  }

  /** The files of another channel's list would not arrive where they are missing. */
  private Optional<MissingList> readList(String channel) throws IOException {
    if (only == null) {
      return Optional.empty();
    }
    MissingList list = MissingList.read(only);
    String listed = list.channel();
    if (listed != null && !listed.equals(channel)) {
      throw InvalidSettingException.of(
          "only",
          listed.isEmpty()
              ? "%s lists files that were sent without a channel"
              : "%s lists files of the channel %s; give it to anyorder resend, or put only beside path in [channel.%2$s]",
          only,
          Text.printable(listed));
    }
    return Optional.of(list);
  }
}
