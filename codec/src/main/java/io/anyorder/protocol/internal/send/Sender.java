package io.anyorder.protocol.internal.send;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.block.encode.BlockMemory;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.feedback.AskingPeer;
import io.anyorder.protocol.internal.feedback.GroupPeer;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.feedback.PingingPeer;
import io.anyorder.protocol.internal.link.Pacer;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.outage.GroupMemory;
import io.anyorder.protocol.internal.protection.PacketProtector;
import io.anyorder.protocol.internal.protection.Replies;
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
import java.util.function.LongFunction;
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
  private final Map<Object, Waiting> waiting = new HashMap<>();

  private record Waiting(Timers.Timer timer, List<OutboundFlow> flows) {}

  /** The peers that are asked for acknowledgements and have flows, by id. */
  private final Map<Long, PingingPeer> asked = new HashMap<>();

  private final Replies replies;
  private @Nullable LongFunction<PacketProtector> pingProtectors;

  // These follow the peer that was last heard.
  private int symbolSize;
  private long rate;

  private long queuedBytes;
  private int packetsSinceOverdue;

  /** Without workers, long blocks are coded inline. */
  public Sender(LinkSettings link, Counters counters, @Nullable Workers workers) {
    this.link = link;
    this.counters = counters;
    this.workers = workers;
    pacer = new Pacer(link.maxRate());
    blockMemory = new BlockMemory(link.maxSymbolSize());
    replies = new Replies(link.protection());
    symbolSize = link.symbolSize();
    rate = link.rate();
    minCharge = link.framing().leastCharge(link.rate());
  }

  /** A peer without paths yet. {@code expectedLoss} holds until a path has measured its own. */
  public Peer newPeer(boolean isGroup, double expectedLoss) {
    Asking asking = link.asking();
    if (asking.mode() == Asking.Mode.NEVER || (isGroup && asking.mode() == Asking.Mode.UNICAST)) {
      return new Peer(link.rate());
    } else if (pingProtectors == null) {
      pingProtectors = link.protection().protectors(link.cipher(), link.numbering().wallClock());
    }
    var settings =
        new PingingPeer.Settings(
            link.protection(),
            pingProtectors,
            link.rate(),
            isGroup ? link.rate() : link.maxRate(),
            link.mtu(),
            link.maxMtu(),
            expectedLoss,
            asking.patience().toNanos(),
            asking.mode() == Asking.Mode.INSISTING);
    return isGroup ? new GroupPeer(settings, new Host()) : new AskingPeer(settings, new Host());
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
    return new FlowFactory(plan, () -> symbolSize, blockMemory, groupMemory, flowCounters, workers);
  }

  private OutboundFlow open(FlowFactory factory, Peer peer, long now) {
    var flow = new OutboundFlow(this, factory, peer, now);
    flows.put(flow.id, flow);
    if (peer instanceof PingingPeer pinging) {
      asked.put(pinging.id, pinging);
    }
    return flow;
  }

  /**
   * Returns whether the datagram was a reply to this sender. Call {@link #transmit} after one. The
   * array is not kept.
   */
  public boolean handleReply(byte[] datagram, int length, long now) {
    if (!Header.looksLikePacket(datagram, length)
        || (Header.formWithoutCipher(datagram) & ~Header.CODE_BITS) != Header.REPLY) {
      return false;
    }
    PingingPeer peer = asked.get(Header.flow(datagram));
    if (peer != null && peer.handleReply(datagram, length, replies, now)) {
      counters.increment(Counter.REPORTS_RECEIVED);
      if (peer instanceof AskingPeer single) {
        symbolSize = link.symbolSizeIn(single.packetLength());
        rate = single.rate();
      }
      return true;
    }
    OutboundFlow flow = flows.get(Header.flow(datagram));
    boolean isAnswer = flow != null && Header.formWithoutCipher(datagram) == ControlFormat.ANSWER;
    byte[] answer = isAnswer ? replies.read(datagram, length) : null;
    if (flow != null && answer != null) {
      flow.handleAnswer(answer);
    }
    // An acknowledgement may come after its flows have finished.
    return answer != null || pingProtectors != null;
  }

  /** The most packets that should be handed to the kernel as one. */
  public int packetsPerBatch() {
    return link.packetsPerBatch(rate);
  }

  /** Whether some flow waits only for the sender's own rate. */
  public boolean isAtItsRate() {
    return firstReady() != null;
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
    waiting.values().forEach(each -> each.flows.clear());
    aborted.forEach(flow -> flow.abort(cause));
  }

  void remove(OutboundFlow flow, long now) {
    ready.forEach(queue -> queue.remove(flow));
    waiting.values().forEach(each -> each.flows.remove(flow));
    close(flow, now);
  }

  MessageQueue newQueue(Counters flowCounters, long now) {
    return new MessageQueue(flowCounters, change -> queuedBytes += change, now);
  }

  @SuppressWarnings("EnumOrdinal") // The constants are in the order of their priority.
  void schedule(OutboundFlow flow) {
    ready.get(flow.settings.priority().ordinal()).add(flow);
  }

  /** A flow's packet has left. */
  void sent(FlowFactory factory, int length, int wireSize, long now) {
    int bytes = Math.max(wireSize, minCharge);
    count(factory.counters, length, bytes, now);
    if (factory.plan.link().maxRate() < link.maxRate()) {
      factory.pacer.spend(bytes, now);
    }
  }

  private void count(Counters into, int length, int wireSize, long now) {
    into.increment(Counter.PACKETS_SENT);
    into.add(Counter.BYTES_SENT, length);
    pacer.spend(wireSize, now);
  }

  private void close(OutboundFlow flow, long now) {
    flows.remove(flow.id);
    flow.close(now);
    if (flow.peer instanceof PingingPeer peer && !peer.hasFlows()) {
      asked.remove(peer.id);
      resume(peer);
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
      int path = flow.peer.choose(flow.backlog(), now);
      boolean mustWait = path == Peer.NO_PATH || !cap.allows(now);
      if (sent == maxPackets || !pacer.allows(now) || (sent > 0 && mustWait)) {
        schedule(flow);
        return sent;
      } else if (path == Peer.NO_PATH) {
        waitFor(flow.peer, flow.peer.resumeAt(flow.backlog(), now), flow);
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
      close(flow, now);
    }
    return sent;
  }

  private void waitFor(Object limit, long until, OutboundFlow flow) {
    Waiting entry =
        waiting.computeIfAbsent(
            limit,
            unused -> new Waiting(timers.newTimer(time -> resume(limit)), new ArrayList<>()));
    entry.timer.fireBy(until);
    entry.flows.add(flow);
  }

  private void resume(Object limit) {
    Waiting entry = waiting.remove(limit);
    if (entry != null) {
      entry.timer.cancel();
      entry.flows.forEach(this::schedule);
    }
  }

  private final class Host implements PingingPeer.Host {
    @Override
    public Timers timers() {
      return timers;
    }

    @Override
    public void mayResume(Peer peer) {
      resume(peer);
    }

    @Override
    public void sent(int length, int wireSize, long now) {
      count(counters, length, wireSize, now);
    }
  }
}
