package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.events.EventFields;
import io.anyorder.cli.internal.events.EventLines;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.status.Event;
import io.anyorder.status.SentName;
import io.anyorder.transport.internal.report.Text;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Keeps the latest events for the page. Each channel's losses, and its warnings, are kept by
 * themselves, so that nothing else pushes them out.
 */
public final class LatestEvents implements Consumer<Event> {
  private static final int MAX_EVENTS = 15;
  private static final int MAX_TROUBLES = 5;

  /** Troubles of one kind that are closer together than this add up to one row. */
  private static final long MERGE_MILLIS = 60_000;

  private enum Kind {
    LOSS,
    OUTAGE,
    WARNING
  }

  private record Topic(String channel, Kind kind) {}

  /**
   * @param subject what tells it from other troubles of its topic
   * @param event the latest of those that it stands for
   */
  private record Stamped(long time, Event event, Object subject, long count) {}

  private final ArrayDeque<Stamped> events = new ArrayDeque<>();
  private final Map<List<String>, Event.MirrorChecked> mirrors = new LinkedHashMap<>();
  private final Map<Topic, ArrayDeque<Stamped>> troubles = new HashMap<>();

  @Override
  public synchronized void accept(Event event) {
    long now = System.currentTimeMillis();
    if (event instanceof Event.MirrorChecked it) {
      mirrors.put(List.of(it.channel(), nameOf(it.name())), it);
    } else if (event instanceof Event.DataLost it) {
      merge(Kind.LOSS, new Stamped(now, it, List.of(it.problem(), it.unit()), it.count()));
    } else if (event instanceof Event.FileLost
        || event instanceof Event.FileSkipped
        || event instanceof Event.Failed) {
      merge(Kind.LOSS, new Stamped(now, event, event.getClass(), 1));
    } else if (event instanceof Event.Warning it) {
      merge(Kind.WARNING, new Stamped(now, it, it.problem(), 1));
    } else if (event instanceof Event.LinkUp it && !it.outage().isZero()) {
      merge(Kind.OUTAGE, new Stamped(now, it, it, 1));
    } else {
      add(new Stamped(now, event, event, 1), events, MAX_EVENTS);
    }
  }

  /** The newest are first. */
  synchronized List<Row> rows() {
    List<Row> rows = new ArrayList<>();
    troubles.values().stream()
        .flatMap(ArrayDeque::stream)
        .sorted(Comparator.comparingLong(Stamped::time).reversed())
        .forEach(trouble -> rows.add(toTrouble(trouble)));
    events.forEach(event -> rows.add(toEvent(event)));
    mirrors.values().forEach(copy -> rows.add(toMirror(copy)));
    return rows;
  }

  private void merge(Kind kind, Stamped next) {
    ArrayDeque<Stamped> known =
        troubles.computeIfAbsent(
            new Topic(next.event.channel(), kind), unused -> new ArrayDeque<>());
    long count = next.count;
    for (Stamped earlier : known) {
      if (earlier.subject.equals(next.subject) && next.time - earlier.time < MERGE_MILLIS) {
        known.remove(earlier);
        count += earlier.count;
        break;
      }
    }
    add(new Stamped(next.time, next.event, next.subject, count), known, MAX_TROUBLES);
  }

  private static void add(Stamped next, ArrayDeque<Stamped> latest, int most) {
    latest.addFirst(next);
    if (latest.size() > most) {
      latest.removeLast();
    }
  }

  private static Row toTrouble(Stamped trouble) {
    Event event = trouble.event;
    String files = Figures.count(trouble.count, "file");
    if (event instanceof Event.DataLost it) {
      String amount = it.count() == 0 ? "not known" : Figures.count(trouble.count, it.unit());
      return row(trouble, "lost", amount, it.reason() + EventLines.remedyFor(it.problem()));
    } else if (event instanceof Event.FileLost it) {
      return row(trouble, "lost", files, nameOf(it.name()) + ": " + it.reason());
    } else if (event instanceof Event.FileSkipped it) {
      return row(trouble, "not sent", files, nameOf(it.name()) + ": " + it.reason());
    } else if (event instanceof Event.Failed it) {
      return row(trouble, "stopped", "", Text.reason(it.cause()));
    } else if (event instanceof Event.Warning it) {
      String amount = trouble.count == 1 ? "" : Figures.count(trouble.count, "time");
      return row(trouble, "warning", amount, it.detail() + EventLines.remedyFor(it.problem()));
    }
    return row(trouble, "outage", Figures.duration(((Event.LinkUp) event).outage()), "");
  }

  private static Row row(Stamped trouble, String what, String amount, String cause) {
    return new Row("troubles")
        .with("time", trouble.time)
        .with("channel", trouble.event.channel())
        .with("event", what)
        .with("amount", amount)
        .withName("latest", cause);
  }

  private static Row toMirror(Event.MirrorChecked copy) {
    return new Row("mirrors")
        .with("channel", copy.channel())
        .withName("tree", nameOf(copy.name()))
        .with("state", copy.problem() == null ? "whole" : "not whole")
        .with("run", copy.run().toEpochMilli())
        .withName("detail", copy.problem() == null ? "" : copy.problem());
  }

  private static Row toEvent(Stamped stamped) {
    Event event = stamped.event;
    Map<String, Object> fields = EventFields.of(event);
    Object detail =
        event instanceof Event.FileArrived arrived
            ? nameOf(arrived.name())
            : event instanceof Event.FileSent sent
                ? nameOf(sent.name())
                : fields.getOrDefault("name", "");
    return new Row("events")
        .with("time", stamped.time)
        .with("event", String.valueOf(fields.get("event")).replace('_', ' '))
        .with("channel", event.channel())
        .with("key", event instanceof Event.PathChanged path ? path.key() : "")
        .with("path", event instanceof Event.PathChanged path ? path.path() : "")
        .withName("detail", detail);
  }

  static String nameOf(SentName name) {
    return MissingList.escape(FileName.of(name.bytes()));
  }
}
