package io.anyorder.cli.internal.events;

import io.anyorder.common.internal.status.Figures;
import io.anyorder.status.Event;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Hands events to one consumer in order, on a thread of its own, so that no daemon waits for it.
 */
final class EventQueue implements AutoCloseable {
  /** At about 600 bytes each. Further events are dropped and counted. */
  private static final int MAX_EVENTS = 50_000;

  /** How long an ending daemon waits for the events that are left. */
  private static final long CLOSE_SECONDS = 20;

  /** Takes one event. */
  interface Consumer {
    void accept(Map<String, Object> event) throws IOException, InterruptedException;
  }

  final AtomicLong failed = new AtomicLong();
  private final String option;
  private final Consumer consumer;
  private final EventLines log;
  private final ThreadPoolExecutor thread;

  EventQueue(String option, Consumer consumer, EventLines log) {
    this.option = option;
    this.consumer = consumer;
    this.log = log;
    thread =
        new ThreadPoolExecutor(
            1,
            1,
            0,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(MAX_EVENTS),
            new DefaultThreadFactory("anyorder-events", true),
            (task, pool) -> fail(1, "it is too slow, so an event was dropped"));
  }

  void add(Map<String, Object> event) {
    thread.execute(
        () -> {
          try {
            consumer.accept(event);
          } catch (IOException | InterruptedException | IllegalArgumentException e) {
            fail(1, Text.reason(e));
          }
        });
  }

  @Override
  public void close() {
    thread.shutdown();
    try {
      if (!thread.awaitTermination(CLOSE_SECONDS, TimeUnit.SECONDS)) {
        int left = thread.shutdownNow().size();
        fail(left, "it is too slow, so " + Figures.count(left, "more event") + " never reached it");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void fail(int events, String why) {
    failed.addAndGet(events);
    log.print(new Event.Warning("", Problem.OTHER, option + ": " + why));
  }
}
