package io.anyorder.cli.internal.status;

import io.anyorder.common.internal.status.Events;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Keeps the latest events for the page, newest first. */
public final class LatestEvents implements Events {
  private static final int MAX_EVENTS = 30;

  private record Event(long time, String name, Map<String, Object> fields) {}

  private final ArrayDeque<Event> events = new ArrayDeque<>();

  @Override
  public synchronized void emit(String name, Map<String, Object> fields) {
    events.addFirst(new Event(System.currentTimeMillis(), name, fields));
    if (events.size() > MAX_EVENTS) {
      events.removeLast();
    }
  }

  synchronized List<Row> rows() {
    return events.stream().map(LatestEvents::toRow).toList();
  }

  private static Row toRow(Event event) {
    return new Row("events")
        .with("time", event.time)
        .with("event", event.name)
        .with("channel", event.fields.getOrDefault("channel", ""))
        .withName(
            "detail",
            Stream.of("name", "reason", "text")
                .filter(event.fields::containsKey)
                .map(field -> String.valueOf(event.fields.get(field)))
                .collect(Collectors.joining(": ")));
  }
}
