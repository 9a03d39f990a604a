package io.anyorder.protocol.internal.receive;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.feedback.Acknowledger;
import io.anyorder.protocol.internal.feedback.FlowProgress;
import io.anyorder.protocol.internal.feedback.Ping;
import io.anyorder.protocol.internal.feedback.Session;
import io.anyorder.protocol.internal.memory.MemoryBudget;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Bookmarks;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.message.GiveUpReason;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.PacketView;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Every flow that a receiver knows, and the order in which they are evicted when memory is short.
 * Anyone can make an unverified flow with a single packet, so those go first. A retired flow is
 * only a position in its stream, kept so that its sender can resume and old packets are not
 * delivered again.
 */
final class FlowTable implements Acknowledger.Flows {
  private static final int MAX_UNVERIFIED = 16_384;

  final Acknowledger acknowledger;
  private final ReceiverContext context;
  private final MemoryBudget memory;
  private final Map<Long, InboundFlow> verified = new LinkedHashMap<>();
  private final Map<Long, InboundFlow> unverified = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<Integer, FlowDecoder.Code> codes;
  private final RetiredFlows retired;
  private @Nullable InboundFlow latest;
  private boolean isStopping;

  FlowTable(ReceiverContext context, Map<Integer, FlowDecoder.Code> codes) {
    this.codes = codes;
    this.context = context;
    memory = context.memory();
    retired = new RetiredFlows(context);
    acknowledger = new Acknowledger(context, this);
  }

  @Override
  public FlowProgress progressOf(long id) {
    InboundFlow flow = find(id);
    return flow == null ? FlowProgress.ofUnknown(id) : flow.progress();
  }

  @Override
  public void awaited(Ping.Awaited asked, Session session, long now) {
    InboundFlow flow = find(asked.flow());
    if (flow != null) {
      flow.resendsFrom(asked.floor());
      flow.sentIn(session, now);
      Optional.ofNullable(partnerOf(flow)).ifPresent(partner -> partner.sentIn(session, now));
    }
  }

  /** The flows of earlier runs are retired ones, so they resume and refuse replays as those do. */
  void restore(long now) {
    Bookmarks bookmarks = context.bookmarks();
    for (Bookmark bookmark : bookmarks == null ? List.<Bookmark>of() : bookmarks.all()) {
      Bookmark.Identity known = bookmark.flow();
      if (codes.containsKey(known.code())) {
        InboundFlow flow = newFlow(known.id(), known.code(), known.sender());
        flow.restore(bookmark, now);
        retired.add(flow, now);
      }
    }
  }

  /** Whether flows stop because the receiver does. */
  boolean isStopping() {
    return isStopping;
  }

  /** Whether the packet's flow is unknown, and old enough to have been known. */
  boolean mayBeForgotten(PacketView packet) {
    if (packet.epoch() >= retired.firstFreshEpoch()) {
      return false;
    }
    return get(packet.flow() + codeOf(packet).keySalt()) == null;
  }

  /** The flow for a packet, or null if the packet belongs to the past of a retired flow. */
  @Nullable InboundFlow flowFor(PacketView packet, InetSocketAddress source, long now) {
    FlowDecoder.Code code = codeOf(packet);
    if (latest != null && latest.key == packet.flow() + code.keySalt()) {
      return latest;
    }
    Long id = packet.flow() + code.keySalt();
    InboundFlow flow = verified.get(id);
    if (flow == null) {
      flow = unverified.get(id);
    }
    if (flow == null) {
      flow = retired.get(id);
      if (flow == null) {
        flow = newFlow(packet.flow(), packet.code(), source);
      } else if (flow.hasEnded() || !flow.decoder.needs(packet)) {
        return null;
      }
      retired.remove(id);
      if (unverified.size() >= MAX_UNVERIFIED) {
        eldest(unverified).stop(GiveUpReason.MEMORY, now);
      }
      unverified.put(id, flow);
      flow.activate(now);
    }
    latest = flow;
    return flow;
  }

  /** The flow with this id, in whichever code has verified something of it. */
  @Nullable InboundFlow find(long id) {
    InboundFlow found = null;
    for (FlowDecoder.Code code : codes.values()) {
      InboundFlow flow = get(id + code.keySalt());
      found = found == null || (flow != null && flow.decoder.hasVerified()) ? flow : found;
    }
    return found;
  }

  private InboundFlow newFlow(long id, int code, InetSocketAddress source) {
    return new InboundFlow(
        id,
        code,
        requireNonNull(codes.get(code)),
        source,
        retired.firstFreshEpoch(),
        context,
        this);
  }

  private FlowDecoder.Code codeOf(PacketView packet) {
    return requireNonNull(codes.get(packet.code()));
  }

  private @Nullable InboundFlow get(Long id) {
    InboundFlow flow = verified.get(id);
    flow = flow != null ? flow : unverified.get(id);
    return flow != null ? flow : retired.get(id);
  }

  /** A main flow's control flow, or a control flow's main flow. */
  @Nullable InboundFlow partnerOf(InboundFlow flow) {
    return find(ControlFormat.partnerOf(flow.id()));
  }

  void promote(InboundFlow flow) {
    unverified.remove(flow.key);
    verified.put(flow.key, flow);
  }

  void retire(InboundFlow flow, long now) {
    latest = null;
    unverified.remove(flow.key);
    verified.remove(flow.key);
    if (flow.hasHistory()) {
      retired.add(flow, now);
    } else {
      flow.forget();
    }
  }

  void stopAll(long now) {
    isStopping = true;
    List.copyOf(unverified.values()).forEach(flow -> flow.stop(GiveUpReason.FINISH, now));
    // Control flows go first, since their outage parity may still repair the others.
    verified.values().stream()
        .sorted(Comparator.comparing(flow -> flow.content() != Content.CONTROL))
        .toList()
        .forEach(flow -> flow.stop(GiveUpReason.FINISH, now));
    retired.forgetAll();
    acknowledger.forgetAll();
  }

  /** Frees an eighth of the memory at a time, which pays for looking at every flow. */
  void relieve(long now) {
    long target = memory.limit() / 8 * 7;
    long unverifiedBytes = unverified.values().stream().mapToLong(FlowTable::bytes).sum();
    while (memory.used() > target && unverifiedBytes > memory.limit() / 4) {
      InboundFlow flow = eldest(unverified);
      unverifiedBytes -= bytes(flow);
      flow.stop(GiveUpReason.MEMORY, now);
    }
    if (memory.used() <= target) {
      return;
    }
    verified.values().forEach(flow -> flow.decoder.dropUnverified());
    PriorityQueue<InboundFlow> largest =
        new PriorityQueue<>(Comparator.comparingLong(FlowTable::bytes).reversed());
    largest.addAll(verified.values());
    while (memory.used() > target && !largest.isEmpty()) {
      InboundFlow flow = largest.remove();
      if (flow.evict(now)) {
        largest.add(flow);
      }
    }
  }

  private static long bytes(InboundFlow flow) {
    return flow.share.bytes();
  }

  private static InboundFlow eldest(Map<Long, InboundFlow> flows) {
    return flows.values().iterator().next();
  }
}
