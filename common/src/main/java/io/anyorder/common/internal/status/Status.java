package io.anyorder.common.internal.status;

import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes the events and the metrics of a daemon, or of one of its channels. Thread-safe. */
@SuppressWarnings("EnumOrdinal") // The ordinal never leaves this class.
public final class Status {
  private static final Logger LOG = LoggerFactory.getLogger(Status.class);

  private final String channel;
  private final Consumer<? super Event> listener;
  private final AtomicLongArray values = new AtomicLongArray(Metric.values().length);
  private final List<Status> channels = new CopyOnWriteArrayList<>();

  public Status(Consumer<? super Event> listener) {
    this("", listener);
  }

  private Status(String channel, Consumer<? super Event> listener) {
    this.channel = channel;
    this.listener = listener;
  }

  /** A status that nobody listens to. */
  public static Status silent() {
    return new Status(event -> {});
  }

  /** Makes the status of a channel, whose metrics count as this one's too. */
  public Status forChannel(String name) {
    var status = new Status(name, listener);
    channels.add(status);
    return status;
  }

  /** The channel's name, or an empty string. */
  public String channel() {
    return channel;
  }

  /** A fault in the listener must not stop the daemon. */
  public void emit(Event event) {
    try {
      listener.accept(event);
    } catch (RuntimeException e) {
      LOG.error("the listener failed on {}", event, e);
    }
  }

  public void info(String detail) {
    emit(new Event.Info(channel, detail));
  }

  /** The detail says what happened. It names no option, since the remedy goes by the problem. */
  public void warn(Problem problem, String detail) {
    emit(new Event.Warning(channel, problem, detail));
  }

  /** Reports a loss. As in a warning, the reason names no option. */
  public void lost(Problem problem, String reason) {
    lost(problem, 0, "", reason);
  }

  /** The same for a known number of lines, datagrams or the like. */
  public void lost(Problem problem, long count, String unit, String reason) {
    emit(new Event.DataLost(channel, problem, count, unit, reason));
  }

  public void increment(Metric metric) {
    add(metric, 1);
  }

  public void add(Metric metric, long amount) {
    values.addAndGet(metric.ordinal(), amount);
  }

  public void set(Metric metric, long value) {
    values.set(metric.ordinal(), value);
  }

  public long get(Metric metric) {
    long sum = Math.max(0, values.get(metric.ordinal()));
    for (Status each : channels) {
      sum += each.get(metric);
    }
    return sum;
  }
}
