package io.anyorder.receiver.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.receiver.internal.connections.ConnectionTarget;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.Output;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.QueueMemory;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.Target;
import io.anyorder.transport.internal.report.Text;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** The output and the status of each channel. */
final class Channels {
  record Channel(Target target, Output output, ReceiveStatus status) {}

  private final Targets targets;
  private final boolean hasKey;
  private final QueueMemory queues;
  private final long backlog;
  private final EventLoopGroup loop;
  private final ReceiveStatus status;
  private final Counters counters;
  private final Map<String, Channel> open = new ConcurrentSkipListMap<>();
  private final Set<String> failed = new HashSet<>();

  Channels(
      Targets targets,
      boolean hasKey,
      Target.MemoryPlan memory,
      EventLoopGroup loop,
      ReceiveStatus status,
      Counters counters) {
    this.targets = targets;
    this.hasKey = hasKey;
    this.loop = loop;
    this.status = status;
    this.counters = counters;
    queues = new QueueMemory(memory.outputQueue());
    backlog =
        memory.backlog()
            / Math.max(
                1,
                targets.configured().values().stream()
                    .filter(ConnectionTarget.class::isInstance)
                    .count());
  }

  void openConfigured() throws IOException {
    for (Map.Entry<String, Target> each : targets.configured().entrySet()) {
      open(each.getKey(), each.getValue());
    }
  }

  /** Returns null, and reports the flow as lost, if its channel has no place. */
  @Nullable Channel of(Flow flow) {
    String name = flow.label().channel();
    Channel channel = open.get(name);
    if (channel != null) {
      return channel;
    }
    String why =
        name.isEmpty()
            ? "it names no channel, and only channels have an output here"
            : "give it an output in a [channel." + name + "] table, or give --out";
    try {
      if (targets.others() != null && !name.isEmpty() && named().size() < Limits.MAX_CHANNELS) {
        return open(name, targets.others().apply(name));
      } else if (targets.others() != null) {
        why = "the limit is " + Limits.MAX_CHANNELS + " channels";
      }
    } catch (IOException e) {
      why = Text.reason(e);
    }
    String what =
        "ignoring "
            + (name.isEmpty() ? "" : "the channel " + name + " of ")
            + Origin.of(flow)
            + ": "
            + why;
    status.add(OutputCounter.FLOWS_UNPLACED, 1);
    status.lost(() -> what);
    return null;
  }

  /** The channel's status, or the daemon's if the channel is not open. */
  ReceiveStatus statusOf(Label label) {
    Channel channel = open.get(label.channel());
    return channel == null ? status : channel.status;
  }

  Optional<Delivery> deliveryOf(Flow flow) {
    return Optional.ofNullable(open.get(flow.label().channel()))
        .map(channel -> channel.target.delivery(hasKey));
  }

  Map<String, ReceiveStatus> all() {
    Map<String, ReceiveStatus> all = new LinkedHashMap<>();
    open.forEach((name, channel) -> all.put(name, channel.status));
    return all;
  }

  Map<String, ReceiveStatus> named() {
    Map<String, ReceiveStatus> named = all();
    named.remove("");
    return named;
  }

  void flush() {
    for (Channel channel : open.values()) {
      channel.output.flush();
    }
  }

  /** Names each channel whose output has failed, once. The daemon fails when the last one does. */
  void reportFailures() {
    open.forEach(
        (name, channel) ->
            channel
                .status
                .failure()
                .filter(unused -> failed.add(name))
                .ifPresent(
                    cause -> {
                      if (failed.size() == open.size()) {
                        status.failSilently(cause);
                      } else {
                        channel
                            .status
                            .notices()
                            .warn("this channel's output has stopped: " + Text.reason(cause));
                      }
                    }));
  }

  /** Returns when all has been written. The outputs close together, since one may be stalled. */
  void close() throws InterruptedException {
    List<Thread> closers =
        open.values().stream()
            .map(channel -> new Thread(() -> close(channel), "anyorder-closer"))
            .toList();
    closers.forEach(Thread::start);
    for (Thread closer : closers) {
      closer.join();
    }
    reportFailures();
  }

  private static void close(Channel channel) {
    try {
      channel.output.close();
    } catch (UncheckedIOException e) {
      channel.status.fail(requireNonNull(e.getCause()));
    } catch (InterruptedException | RuntimeException e) {
      channel.status.fail(new IOException("cannot close the output: " + e, e));
    }
  }

  private Channel open(String name, Target target) throws IOException {
    if (!name.isEmpty()) {
      queues.share();
    }
    ReceiveStatus own = status.forChannel(name);
    var channel =
        new Channel(
            target, target.open(new Target.Resources(queues, backlog, loop, own, counters)), own);
    open.put(name, channel);
    return channel;
  }
}
