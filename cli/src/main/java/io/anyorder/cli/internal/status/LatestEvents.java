package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.events.EventFields;
import io.anyorder.status.Event;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Keeps the latest events for the page, newest first. */
public final class LatestEvents implements Consumer<Event> {
  private static final int MAX_EVENTS = 30;

  private record Stamped(long time, Event event) {}

  private final ArrayDeque<Stamped> events = new ArrayDeque<>();

  @Override
  public synchronized void accept(Event event) {
    events.addFirst(new Stamped(System.currentTimeMillis(), event));
    if (events.size() > MAX_EVENTS) {
      events.removeLast();
    }
  }

  synchronized List<Row> rows() {
    return events.stream().map(LatestEvents::toRow).toList();
  }

  private static Row toRow(Stamped stamped) {
    Map<String, Object> fields =
        stamped.event instanceof Event.Warning warning
            ? Map.of("event", "warning", "reason", warning.detail())
            : EventFields.of(stamped.event);
    return new Row("events")
        .with("time", stamped.time)
        .with("event", String.valueOf(fields.get("event")))
        .with("channel", stamped.event.channel())
        .withName(
            "detail",
            Stream.of("name", "reason")
                .filter(fields::containsKey)
                .map(field -> String.valueOf(fields.get(field)))
                .collect(Collectors.joining(": ")));
  }
}
