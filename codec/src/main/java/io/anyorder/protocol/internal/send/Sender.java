package io.anyorder.protocol.internal.send;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.block.encode.BlockMemory;
import io.anyorder.protocol.internal.link.Pacer;
import io.anyorder.protocol.internal.link.PathScheduler;
import io.anyorder.protocol.internal.link.Peer;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.outage.GroupMemory;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.wire.Header;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The sending state machine: messages of many flows in, paced packets out. For each packet it takes
 * the first flow of the highest priority, and a path to that flow's peer whose pacer has room.
 *
 * <p>Write to a flow, then call {@link #transmit}; call it again at {@link #deadline}. Times are
 * nanoseconds from any origin. Nothing here is thread-safe, and no callback may call back in.
 */
public final class Sender {
  /** Long enough for a turn's packets to leave in one system call. */
  private static final int PACKETS_PER_TURN = 64;

  /** A flow that waits longer than this gets a packet, so that its receiver goes on waiting too. */
  private static final long MAX_WAIT_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** At least this many packets of a higher priority go between two such packets. */
  private static final int PACKETS_PER_OVERDUE = 20;

  final Timers timers = new Timers();
  private final LinkSettings link;
  private final Counters counters;
  private final @Nullable Workers workers;
  private final Pacer pacer;
  private final int minCharge;
  private final BlockMemory blockMemory;
  private final GroupMemory groupMemory = new GroupMemory();
  private final IdentityHashMap<FlowSettings, FlowFactory> factories = new IdentityHashMap<>();

  /** All flows by id, including those that are still sending their end marker. */
  private final Map<Long, OutboundFlow> flows = new LinkedHashMap<>();

  /** The flows that may have a packet to send, highest priority first. */
  private final List<ArrayDeque<OutboundFlow>> ready =
      Stream.of(FlowSettings.Priority.values())
          .map(each -> new ArrayDeque<OutboundFlow>())
          .toList();

  /**
   * Flows by the peer or the cap that they wait for. One timer wakes them all, in their order, so
   * that priority decides again and equals take turns.
   */
  private final Map<Object, List<OutboundFlow>> waiting = new HashMap<>();

  private long queuedBytes;
  private int packetsSinceOverdue;

  /** Without workers, long blocks are coded inline. */
  public Sender(LinkSettings link, Counters counters, @Nullable Workers workers) {
    this.link = link;
    this.counters = counters;
    this.workers = workers;
    pacer = new Pacer(link.rate());
    blockMemory = new BlockMemory(link.symbolSize());
    minCharge = link.framing().leastCharge(link.rate());
  }

  /**
   * Opens a flow, which has heartbeats and an end even if it gets no message.
   *
   * @throws IllegalArgumentException if the settings do not go with the link's
   */
  public OutboundFlow open(FlowSettings settings, Peer peer, long now) {
    return open(
        factories.computeIfAbsent(
            settings, unused -> newFactory(new FlowPlan(link, settings), counters)),
        peer,
        now);
  }

  /**
   * The same, for a plan whose rate may be below the link's. Flows with the same settings object
   * share that rate, and the first one's counters.
   */
  public OutboundFlow open(FlowPlan plan, Counters flowCounters, Peer peer, long now) {
    return open(
        factories.computeIfAbsent(plan.flow(), unused -> newFactory(plan, flowCounters)),
        peer,
        now);
  }

  private FlowFactory newFactory(FlowPlan plan, Counters flowCounters) {
    return new FlowFactory(plan, blockMemory, groupMemory, flowCounters, workers);
  }

  private OutboundFlow open(FlowFactory factory, Peer peer, long now) {
    var flow = new OutboundFlow(this, factory, peer, now);
    flows.put(flow.id, flow);
    return flow;
  }

  /** Returns whether the datagram was a valid report or answer. The array is not kept. */
  public boolean handleReply(byte[] datagram, int length, long now) {
    boolean isReply =
        Header.looksLikePacket(datagram, length)
            && (Header.formWithoutCipher(datagram) & ~Header.CODE_BITS) == Header.REPORT;
    OutboundFlow flow = isReply ? flows.get(Header.flow(datagram)) : null;
    return flow != null && flow.handleReply(datagram, length, link.protection(), now);
  }

  /** Sends what is due and the pacers allow, but no more than {@code maxPackets}. */
  public void transmit(long now, int maxPackets) {
    timers.runDue(now);
    ArrayDeque<OutboundFlow> first;
    for (int left = maxPackets; left > 0 && pacer.allows(now) && (first = firstReady()) != null; ) {
      ArrayDeque<OutboundFlow> overdue =
          packetsSinceOverdue < PACKETS_PER_OVERDUE ? null : overdueBelow(first, now);
      int sent =
          overdue != null
              ? takeTurn(overdue.remove(), 1, now)
              : takeTurn(first.remove(), Math.min(left, PACKETS_PER_TURN), now);
      packetsSinceOverdue =
          overdue != null ? 0 : Math.min(PACKETS_PER_OVERDUE, packetsSinceOverdue + sent);
      left -= sent;
    }
  }

  public long deadline(long now) {
    return firstReady() == null ? timers.deadline() : pacer.resumeAt(now);
  }

  /** The footprint of the messages of all flows that are not yet in packets. */
  public long queuedBytes() {
    return queuedBytes;
  }

  /** Whether every flow has ended and sent its last packet. */
  public boolean isDrained() {
    return flows.isEmpty();
  }

  /** Fails every message that is not yet sent, and drops the flows without an end marker. */
  public void abort(Throwable cause) {
    List<OutboundFlow> aborted = List.copyOf(flows.values());
    flows.clear();
    ready.forEach(ArrayDeque::clear);
    waiting.values().forEach(List::clear);
    aborted.forEach(flow -> flow.abort(cause));
  }

  void remove(OutboundFlow flow) {
    flows.remove(flow.id);
    ready.forEach(queue -> queue.remove(flow));
    waiting.values().forEach(each -> each.remove(flow));
  }

  MessageQueue newQueue(Counters flowCounters, long now) {
    return new MessageQueue(flowCounters, change -> queuedBytes += change, now);
  }

  @SuppressWarnings("EnumOrdinal") // The constants are in the order of their priority.
  void schedule(OutboundFlow flow) {
    ready.get(flow.settings.priority().ordinal()).add(flow);
  }

  void send(FlowFactory factory, Peer peer, int path, byte[] datagram, int length, long now) {
    factory.counters.increment(Counter.PACKETS_SENT);
    factory.counters.add(Counter.BYTES_SENT, length);
    int bytes = Math.max(peer.send(path, datagram, length, now), minCharge);
    pacer.spend(bytes, now);
    if (factory.plan.link().rate() < link.rate()) {
      factory.pacer.spend(bytes, now);
    }
  }

  /** The queue of a lower priority whose first flow has waited longest, if that is too long. */
  private @Nullable ArrayDeque<OutboundFlow> overdueBelow(
      ArrayDeque<OutboundFlow> first, long now) {
    ArrayDeque<OutboundFlow> overdue = null;
    long oldest = now - MAX_WAIT_NANOS;
    for (int lower = ready.indexOf(first) + 1; lower < ready.size(); lower++) {
      ArrayDeque<OutboundFlow> queue = ready.get(lower);
      if (!queue.isEmpty() && queue.element().sentAt() < oldest) {
        overdue = queue;
        oldest = queue.element().sentAt();
      }
    }
    return overdue;
  }

  private @Nullable ArrayDeque<OutboundFlow> firstReady() {
    // An iterator would be garbage on every turn.
    for (int priority = 0; priority < ready.size(); priority++) {
      if (!ready.get(priority).isEmpty()) {
        return ready.get(priority);
      }
    }
    return null;
  }

  private int takeTurn(OutboundFlow flow, int maxPackets, long now) {
    Pacer cap = requireNonNull(factories.get(flow.settings)).pacer;
    int sent = 0;
    while (!flow.isFinished()) {
      int path = flow.peer.scheduler().choose(now);
      boolean mustWait = path == PathScheduler.NO_PATH || !cap.allows(now);
      if (sent == maxPackets || !pacer.allows(now) || (sent > 0 && mustWait)) {
        schedule(flow);
        return sent;
      } else if (path == PathScheduler.NO_PATH) {
        waitFor(flow.peer, flow.peer.scheduler().resumeAt(now), flow);
        return sent;
      } else if (mustWait) {
        waitFor(cap, cap.resumeAt(now), flow);
        return sent;
      } else if (!flow.sendNext(path, now)) {
        break;
      }
      sent++;
    }
    flow.sleep();
    if (flow.isFinished()) {
      flows.remove(flow.id);
    }
    return sent;
  }

  private void waitFor(Object limit, long until, OutboundFlow flow) {
    if (!waiting.containsKey(limit)) {
      timers
          .newTimer(time -> requireNonNull(waiting.remove(limit)).forEach(this::schedule))
          .fireBy(until);
    }
    waiting.computeIfAbsent(limit, unused -> new ArrayList<>()).add(flow);
  }
}
