package io.anyorder.cli.internal.events;

import io.anyorder.common.internal.connections.StreamSockets;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.status.Event;
import io.anyorder.status.Problem;
import io.anyorder.status.SentName;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongFunction;

/** Puts events into words for the log, and limits each kind so that none can flood it. */
public final class EventLines implements AutoCloseable {
  private record Kind(String channel, Object subject) {}

  /**
   * How a kind of line is printed.
   *
   * @param burst how many are printed before the throttle sets in
   * @param summary says how many were left out
   */
  private record Style(boolean isWarning, int burst, LongFunction<String> summary) {}

  private static final Style INFO = new Style(false, 20, n -> notShown(n, "more line"));
  private static final Style WARNING = new Style(true, 10, n -> notShown(n, "more warning"));
  private static final Style FOREIGN = new Style(true, 1, WARNING.summary);
  private static final Style SKIP = new Style(true, 100, n -> "more that was not sent: " + n);
  private static final Style ARRIVAL =
      new Style(false, 20, n -> "received " + Figures.count(n, "more file") + ", not named here");
  private static final Style RENAME =
      new Style(
          true, 20, n -> "numbered " + Figures.count(n, "more file") + " whose name was taken");
  private static final Style LOSS =
      new Style(true, 100, n -> "left out " + Figures.count(n, "more report") + " of lost data");

  /** WireGuard's header and tag. */
  private static final int WIREGUARD_OVERHEAD = 32;

  private static final int IPV6_MTU = 1280;

  private final Consumer<String> say;
  private final Consumer<String> warn;
  private final Map<Kind, Throttle> throttles = new ConcurrentHashMap<>();
  private final Set<String> dropFolders = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("anyorder-log", true));

  @SuppressWarnings("FutureReturnValueIgnored") // It runs until the timer is shut down.
  public EventLines(Consumer<String> say, Consumer<String> warn) {
    this.say = say;
    this.warn = warn;
    timer.scheduleWithFixedDelay(
        () -> throttles.values().forEach(Throttle::flushIfDue), 250, 250, TimeUnit.MILLISECONDS);
  }

  /** Has each file of this channel named as it leaves. A tree of PATHs may hold millions. */
  public void nameSentFiles(String channel) {
    dropFolders.add(channel);
  }

  public void print(Event event) {
    if (event instanceof Event.Warning it) {
      boolean isForeign = it.problem() == Problem.OTHER_KEY || it.problem() == Problem.OTHER_CODE;
      print(
          event,
          it.problem(),
          isForeign ? FOREIGN : WARNING,
          it.detail() + remedyFor(it.problem()));
    } else if (event instanceof Event.DataLost it) {
      print(event, LOSS, LOSS, it.reason() + remedyFor(it.problem()));
    } else if (event instanceof Event.FileLost it) {
      print(event, LOSS, LOSS, "lost " + it.name() + ": " + it.reason());
    } else if (event instanceof Event.MirrorChecked it && it.problem() != null) {
      print(
          event,
          LOSS,
          LOSS,
          "the copy of "
              + it.name()
              + " does not equal the run of "
              + it.run()
              + ": "
              + it.problem());
    } else if (event instanceof Event.MirrorChecked it) {
      print(
          event,
          Event.MirrorChecked.class,
          INFO,
          "the copy of " + it.name() + " equals the run of " + it.run());
    } else if (event instanceof Event.FileSkipped it) {
      print(event, SKIP, SKIP, "not sent: " + it.name() + ": " + it.reason());
    } else if (event instanceof Event.FileArrived it && it.isRenamed()) {
      print(
          event,
          RENAME,
          RENAME,
          "the name " + it.name() + " is taken, so the new file is " + newName(it));
    } else if (event instanceof Event.FileArrived it) {
      print(event, ARRIVAL, ARRIVAL, "received " + withSize(it.name(), it.size()));
    } else if (event instanceof Event.FileSent it && dropFolders.contains(it.channel())) {
      say.accept(
          prefix(event)
              + (it.isResent() ? "sent again " : "sent ")
              + withSize(it.name(), it.size()));
    } else if (event instanceof Event.Listening it) {
      // Scripts wait for this line, so it is printed even with --quiet.
      warn.accept(prefix(event) + "listening on " + StreamSockets.format(it.address()));
    } else if (event instanceof Event.PathChanged it) {
      print(
          event,
          Event.PathChanged.class,
          INFO,
          "path " + it.path() + " (" + it.name() + ") is " + (it.isUp() ? "up" : "down"));
    } else if (event instanceof Event.DatagramLimit it) {
      print(event, Event.DatagramLimit.class, INFO, adviceOnMtu(it.bytes()));
    } else if (event instanceof Event.LinkUp it && !it.outage().isZero()) {
      print(event, INFO, INFO, "packets arrive again after " + Figures.duration(it.outage()));
    } else if (event instanceof Event.Info it) {
      print(event, INFO, INFO, it.detail());
    }
  }

  /** Says how many lines were left out. */
  public void flush() {
    throttles.values().forEach(Throttle::flush);
  }

  @Override
  public void close() {
    timer.shutdown();
    flush();
  }

  private void print(Event event, Object subject, Style style, String line) {
    Consumer<String> out = style.isWarning ? warn : say;
    String prefix = prefix(event);
    throttles
        .computeIfAbsent(
            new Kind(event.channel(), subject),
            unused -> new Throttle(text -> out.accept(prefix + text), style.burst, style.summary))
        .log(line, !style.equals(WARNING));
  }

  /** What to append to a detail. It is empty if nothing is known to help. */
  public static String remedyFor(Problem problem) {
    return switch (problem) {
      case NO_ANSWER -> "; check --to, and that both ends have the same --key";
      case SILENT_PATH -> "; check its route, and any firewall on the way";
      case OTHER_KEY -> "; give both ends the same --key";
      case OTHER_CODE -> "; give both ends the same --code";
      case OTHER_RELEASE -> "; upgrade it";
      case DATAGRAM_SPLIT -> "; shorten them, or raise the client's --mtu if the path allows";
      case RATE_TOO_LOW -> "; raise --rate";
      case NOT_LINES -> "; end each line with LF, or leave out --lines";
      case SENT_TOO_EARLY -> "; raise --settle, or write it under a temporary name";
      case SECOND_SENDER -> "; --once takes only the first sender";
      case MEMORY_FULL -> "; raise --memory";
      case SLOW_OUTPUT -> "; raise --memory, or lower the sender's --rate";
      case NO_OUTPUT -> "; give it an output in a [channel.NAME] table, or give --out";

      case NO_MIRROR -> "; a mirror needs --out and --mirror here";
      case PARTIAL_FILE_TOO_LARGE -> "; raise --keep";
      default -> "";
    };
  }

  private static String adviceOnMtu(int largest) {
    int inner = largest - WIREGUARD_OVERHEAD;
    return "datagrams of up to %d bytes fit one packet; give WireGuard MTU = %d"
            .formatted(largest, inner)
        + (inner < IPV6_MTU
            ? ", which is below the " + IPV6_MTU + " that IPv6 inside it needs"
            : "");
  }

  /** As many of the path's last parts as the name has. */
  private static String newName(Event.FileArrived file) {
    int parts = file.path().getNameCount();
    int first = Math.max(0, parts - FileName.of(file.name().bytes()).parts().size());
    return Text.printable(file.path().subpath(first, parts).toString());
  }

  private static String withSize(SentName name, long size) {
    return name + " (" + Figures.bytes(size) + ")";
  }

  private static String prefix(Event event) {
    return event.channel().isEmpty() ? "" : event.channel() + ": ";
  }

  private static String notShown(long count, String noun) {
    return Figures.count(count, noun)
        + " of the same kind "
        + (count == 1 ? "was" : "were")
        + " not shown";
  }
}
