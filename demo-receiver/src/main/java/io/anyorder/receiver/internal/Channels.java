package io.anyorder.receiver.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.Egress;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.receiver.internal.connections.ConnectionStore;
import io.anyorder.receiver.internal.files.FolderStore;
import io.anyorder.receiver.internal.files.LazyFolderStore;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.OutputQueue;
import io.anyorder.receiver.internal.output.QueueMemory;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.StandardOutput;
import io.anyorder.receiver.internal.output.Store;
import io.anyorder.receiver.internal.output.UdpOutput;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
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
  record Channel(OutputQueue queue, Delivery delivery, ReceiveStatus status) {}

  private final ReceiveOptions options;
  private final QueueMemory queues;
  private final long backlog;
  private final EventLoopGroup loop;
  private final ReceiveStatus status;
  private final Counters counters;
  private final Map<String, Channel> open = new ConcurrentSkipListMap<>();
  private final Set<String> failed = new HashSet<>();

  Channels(
      ReceiveOptions options,
      MemoryPlan memory,
      EventLoopGroup loop,
      ReceiveStatus status,
      Counters counters) {
    this.options = options;
    this.loop = loop;
    this.status = status;
    this.counters = counters;
    queues = new QueueMemory(memory.outputQueue());
    long servers =
        options.outputs().values().stream()
            .filter(OutputSettings.Connections.class::isInstance)
            .count();
    backlog = memory.backlog() / Math.max(1, servers);
  }

  void openConfigured() throws OutputException {
    for (Map.Entry<String, OutputSettings> each : options.outputs().entrySet()) {
      String name = each.getKey();
      ReceiveStatus own = status.forChannel(name);
      try {
        add(name, openStore(each.getValue(), own), own);
      } catch (IOException e) {
        throw new OutputException(name, e);
      }
    }
  }

  /** Returns null, and reports the flow as lost, if its channel has no place. */
  @Nullable Channel of(Flow flow) {
    String name = flow.label().channel();
    Channel channel = open.get(name);
    if (channel != null) {
      return channel;
    }
    if (!(options.outputs().get("") instanceof OutputSettings.Folder top)) {
      String why =
          name.isEmpty()
              ? "it names no channel, and only channels have an output here"
              : "it has no output";
      reportUnplaced(flow, Problem.NO_OUTPUT, why);
      return null;
    } else if (open.size() > Limits.MAX_CHANNELS) { // One of them is the output without a name.
      reportUnplaced(flow, Problem.OUTPUT, "the limit is " + Limits.MAX_CHANNELS + " channels");
      return null;
    }
    ReceiveStatus own = status.forChannel(name);
    var store =
        new LazyFolderStore(
            top.folder().resolve(name), top.options().forChannel(name), own, counters.fork());
    return add(name, store, own);
  }

  /** The channel's status, or the daemon's if the channel is not open. */
  ReceiveStatus statusOf(Label label) {
    Channel channel = open.get(label.channel());
    return channel == null ? status : channel.status;
  }

  Optional<Delivery> deliveryOf(Flow flow) {
    return Optional.ofNullable(open.get(flow.label().channel())).map(Channel::delivery);
  }

  /** The order for a flow whose channel is not yet verified. */
  Delivery deliveryBeforeStart() {
    return options.hasNamedChannels() ? Delivery.ORDERED : deliveryTo("");
  }

  /** The status of each open output, by its channel's name. */
  Map<String, ReceiveStatus> all() {
    Map<String, ReceiveStatus> all = new LinkedHashMap<>();
    open.forEach((name, channel) -> all.put(name, channel.status));
    return all;
  }

  void flush() {
    for (Channel channel : open.values()) {
      channel.queue.flush();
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
                            .base()
                            .warn(
                                Problem.CHANNEL_STOPPED,
                                "this channel's output has stopped: " + Text.reason(cause));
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
      channel.queue.close();
    } catch (IOException e) {
      channel.status.fail(e);
    } catch (UncheckedIOException e) {
      channel.status.fail(requireNonNull(e.getCause()));
    } catch (InterruptedException | RuntimeException e) {
      channel.status.fail(new IOException("cannot close the output: " + e, e));
    }
  }

  private Store openStore(OutputSettings output, ReceiveStatus own) throws IOException {
    if (output instanceof OutputSettings.Folder folder) {
      return new FolderStore(folder.folder(), folder.options(), own, counters.fork());
    } else if (output instanceof OutputSettings.Datagrams datagrams) {
      return new UdpOutput(
          datagrams.destination(), new Egress(null, 0, options.multicast()), loop, own);
    } else if (output instanceof OutputSettings.Connections server) {
      return new ConnectionStore(server.address(), backlog, own);
    }
    return new StandardOutput(((OutputSettings.Stream) output).out(), own);
  }

  private Channel add(String name, Store store, ReceiveStatus own) {
    if (!name.isEmpty()) {
      queues.share();
    }
    var channel = new Channel(new OutputQueue(store, own, queues), deliveryTo(name), own);
    open.put(name, channel);
    return channel;
  }

  private Delivery deliveryTo(String name) {
    if (!(options.outputs().get(name) instanceof OutputSettings.Datagrams)) {
      return Delivery.ORDERED;
    }
    // A key verifies each packet by itself. Without one, a packet waits for its digest.
    return options.codec().key() != null ? Delivery.EAGER : Delivery.UNORDERED;
  }

  private void reportUnplaced(Flow flow, Problem problem, String why) {
    String name = flow.label().channel();
    String channel = name.isEmpty() ? "" : "the channel " + name + " of ";
    status.base().increment(Metric.FLOWS_UNPLACED);
    status.lost(problem, "ignoring " + channel + Origin.of(flow) + ": " + why);
  }
}
