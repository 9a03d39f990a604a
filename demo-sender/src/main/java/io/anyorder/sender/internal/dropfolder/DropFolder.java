package io.anyorder.sender.internal.dropfolder;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.status.Status;
import io.anyorder.sender.internal.files.Node;
import io.anyorder.sender.internal.files.OutgoingEntry;
import io.anyorder.sender.internal.files.Tree;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds what is ready to be sent in a drop folder. The folder is polled, because that also works on
 * network file systems and container mounts.
 */
final class DropFolder {
  /** The names that browsers, SFTP clients and other uploaders write under. */
  private static final Pattern TEMPORARY =
      Pattern.compile(
          "(?is)(\\.|~\\$).*|.*\\.(part|partial|filepart|tmp|temp|crdownload|download|opdownload|upload|uploading|!qb|!ut|_copying_)");

  /** An unreadable file is given this long for its writer to open it up, before it is skipped. */
  private static final Duration WAIT_IF_UNREADABLE = Duration.ofMinutes(1);

  /**
   * Something that was found, for as long as it does not change.
   *
   * @param item null if it stays, for its name
   * @param problem why it is skipped, if it is
   */
  private record Seen(
      @Nullable Node node,
      @Nullable OutgoingEntry item,
      @Nullable IOException problem,
      long readyAt) {}

  private final Path folder;
  private final WatchSettings settings;
  private final Writers writers;
  private final LongSupplier clock;
  private final Status status;
  private final ScanSchedule schedule;
  private Map<FileName, Seen> seen = new LinkedHashMap<>();

  /** When each folder was moved in. Taking files out of it erases the sign of that. */
  private Map<FileName, FileTime> movedIn = new HashMap<>();

  private final Set<FileName> named = new HashSet<>();

  DropFolder(WatchSettings settings, Writers writers, LongSupplier clock, Status status) {
    folder = settings.folder();
    this.settings = settings;
    this.writers = writers;
    this.clock = clock;
    schedule = new ScanSchedule(folder, clock.getAsLong());
    this.status = status;
  }

  boolean isScanDue() {
    return schedule.isDue(clock.getAsLong());
  }

  /** Returns false if the scan was cut short. A file that {@code isKnown} need not settle. */
  boolean scan(BooleanSupplier isStopping, Predicate<OutgoingEntry> isKnown) {
    var scan = new Scan(isStopping, isKnown);
    long start = clock.getAsLong();
    try {
      schedule.scanBegins(start);
      Tree.walkContents(folder, null, scan);
    } catch (IOException e) {
      status.warn(Problem.INPUT, "cannot read the drop folder: " + Text.reason(e));
      status.set(Metric.UNREADABLE, 1);
      return false;
    }
    status.set(Metric.UNREADABLE, 0);
    schedule.scanEnded(clock.getAsLong());
    scan.found.values().stream()
        .filter(each -> each.readyAt - start > 0)
        .forEach(each -> schedule.scanBy(each.readyAt));
    seen = scan.found;
    movedIn = scan.foundMovedIn;
    named.retainAll(seen.keySet());
    LongSummaryStatistics waiting =
        seen.values().stream()
            .flatMap(each -> Stream.ofNullable(each.item))
            .filter(OutgoingEntry::isFile)
            .mapToLong(OutgoingEntry::size)
            .summaryStatistics();
    status.set(Metric.FILES_WAITING, waiting.getCount());
    status.set(Metric.BYTES_WAITING, waiting.getSum());
    return scan.isComplete && !isStopping.getAsBoolean();
  }

  boolean contains(FileName name) {
    return seen.containsKey(name);
  }

  /**
   * What has settled, and no visible process has open for writing. Hidden and temporary names come
   * first, since a restart forgets that they came with a finished tree.
   */
  List<OutgoingEntry> ready(Predicate<OutgoingEntry> isWanted) {
    List<Seen> settled =
        settled().filter(each -> each.item != null && isWanted.test(each.item)).toList();
    if (!settled.isEmpty()) {
      schedule.scanBy(clock.getAsLong());
    }
    return notBeingWritten(settled)
        .map(each -> requireNonNull(each.item))
        .sorted(
            Comparator.comparing(
                item -> item.name().parts().stream().noneMatch(DropFolder::isTemporary)))
        .toList();
  }

  /** Names what has settled and will not be sent, once for as long as it is there. */
  void nameWhatStays() {
    List<Seen> staying =
        settled()
            .filter(
                each ->
                    (each.item == null || each.problem != null) && !named.contains(nameOf(each)))
            .toList();

    for (Seen each : notBeingWritten(staying).toList()) {
      named.add(nameOf(each));
      String why =
          each.problem == null
              ? "its name marks it as hidden or unfinished"
              : Text.reason(each.problem);
      status.emit(new Event.FileSkipped(status.channel(), nameOf(each), why));
    }
  }

  /** The file is not ready again before this time has passed, unless it changes. */
  void putOff(OutgoingEntry item, Duration time) {
    long readyAt = clock.getAsLong() + time.toNanos();
    seen.computeIfPresent(
        item.name(), (name, old) -> new Seen(old.node, old.item, old.problem, readyAt));
  }

  /** A file that appears under this name must settle afresh. */
  void forget(OutgoingEntry item) {
    seen.remove(item.name());
  }

  private Stream<Seen> settled() {
    long now = clock.getAsLong();
    return seen.values().stream().filter(each -> now - each.readyAt >= 0);
  }

  private Stream<Seen> notBeingWritten(List<Seen> all) {
    Set<Path> paths =
        all.stream()
            .flatMap(each -> Stream.ofNullable(each.node))
            .map(Node::path)
            .collect(Collectors.toSet());
    Set<Path> open = paths.isEmpty() ? Set.of() : writers.beingWritten(paths);
    return all.stream().filter(each -> each.node == null || !open.contains(each.node.path()));
  }

  private static FileName nameOf(Seen found) {
    return found.item != null ? found.item.name() : requireNonNull(found.node).name();
  }

  private static boolean isTemporary(FileName part) {
    return TEMPORARY.matcher(part.text()).matches();
  }

  private final class Scan implements Tree.Visitor {
    final Map<FileName, Seen> found = new LinkedHashMap<>();
    final Map<FileName, FileTime> foundMovedIn = new HashMap<>();
    private final Set<FileName> withContents = new HashSet<>();
    private final BooleanSupplier isStopping;
    private final Predicate<OutgoingEntry> isKnown;
    private boolean isComplete = true;

    Scan(BooleanSupplier isStopping, Predicate<OutgoingEntry> isKnown) {
      this.isStopping = isStopping;
      this.isKnown = isKnown;
    }

    @Override
    public boolean accepts(Node node) throws IOException {
      FileName part = node.name().lastPart();
      Node parent = node.parent();
      if (parent != null) {
        withContents.add(parent.name());
      }
      boolean isOwn = part.startsWith(FileName.OWN_PREFIX);
      if ((parent == null && (isOwn || part.equals(SentFolder.NAME))) || isIgnored(node.path())) {
        return false;
      }
      FileTime arrival = parent == null ? null : foundMovedIn.get(parent.name());
      // What has not changed since its tree was moved in belongs to that tree.
      if (isOwn
          || (isTemporary(part)
              && !movedIn.containsKey(node.name())
              && (arrival == null || Writers.changedAt(node).compareTo(arrival) > 0))) {
        Seen before = unchanged(node);
        found.put(
            node.name(), before != null && before.item == null ? before : see(node, null, null));
        return false;
      } else if (node.isFolder()) {
        schedule.found(node);
        Stream.of(
                arrival,
                movedIn.get(node.name()),
                Writers.wasPutInPlace(node) ? Writers.changedAt(node) : null)
            .filter(Objects::nonNull)
            .max(Comparator.naturalOrder())
            .ifPresent(time -> foundMovedIn.put(node.name(), time));
      }
      return true;
    }

    @Override
    public void visit(Node node) throws IOException {
      if (node.isFolder()
          && (withContents.contains(node.name()) || SentFolder.hasTwin(folder, node.name()))) {
        return;
      }
      Seen before = unchanged(node);
      if (before != null && before.item != null && before.problem == null) {
        found.put(node.name(), before);
        return;
      }
      try {
        found.put(node.name(), see(node, OutgoingEntry.of(node, node.name()), null));
      } catch (IOException e) {
        OutgoingEntry skipped = OutgoingEntry.skipped(node.name(), node.version());
        found.put(
            node.name(), before != null && before.item != null ? before : see(node, skipped, e));
      }
    }

    @Override
    public void failed(FileName name, IOException cause) {
      if (!(cause instanceof NoSuchFileException)) {
        isComplete &= cause instanceof AccessDeniedException;
        Seen before = seen.get(name);
        long readyAt = clock.getAsLong() + WAIT_IF_UNREADABLE.toNanos();
        if (before == null || before.node != null) {
          before = new Seen(null, OutgoingEntry.skipped(name, FileVersion.UNKNOWN), cause, readyAt);
          warnOfWait(name, cause);
        }
        found.put(name, before);
      }
    }

    @Override
    public boolean isDone() {
      return isStopping.getAsBoolean();
    }

    private boolean isIgnored(Path path) {
      return settings.ignored().stream()
          .anyMatch(
              glob -> glob.matches(path.getFileName()) || glob.matches(folder.relativize(path)));
    }

    private @Nullable Seen unchanged(Node node) {
      Seen before = seen.get(node.name());
      return before != null && before.node != null && before.node.isSame(node) ? before : null;
    }

    private Seen see(Node node, @Nullable OutgoingEntry item, @Nullable IOException problem)
        throws IOException {
      Duration wait;
      if (problem instanceof AccessDeniedException) {
        wait = WAIT_IF_UNREADABLE;
        if (!seen.containsKey(node.name())) {
          warnOfWait(node.name(), problem);
        }
      } else {
        wait = item != null && isKnown.test(item) ? Duration.ZERO : writers.settleTime(node);
      }
      return new Seen(node, item, problem, clock.getAsLong() + wait.toNanos());
    }

    private void warnOfWait(FileName name, IOException cause) {
      status.warn(Problem.INPUT, "not sent yet: " + name + ": " + Text.reason(cause));
    }
  }
}
