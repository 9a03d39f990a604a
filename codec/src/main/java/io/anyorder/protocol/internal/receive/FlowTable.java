package io.anyorder.protocol.internal.receive;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.memory.MemoryBudget;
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
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Every flow that a receiver knows, in three ranks, and the rule for who gives way when memory is
 * short. A stranger has no verified block yet, so anyone can make one with a single packet; it can
 * never cost a proven flow much. A retired flow is only a place in its stream, kept so that a
 * sender can resume after an outage and old packets are not delivered again.
 */
final class FlowTable {
  private static final int MAX_STRANGERS = 16_384;

  private final ReceiverContext context;
  private final MemoryBudget memory;
  private final Map<Long, InboundFlow> proven = new LinkedHashMap<>();
  private final Map<Long, InboundFlow> strangers = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<Integer, FlowDecoder.Code> codes;
  private final RetiredFlows retired;
  private @Nullable InboundFlow latest;

  FlowTable(ReceiverContext context, Map<Integer, FlowDecoder.Code> codes) {
    this.codes = codes;
    this.context = context;
    memory = context.memory();
    retired = new RetiredFlows(context);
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
    InboundFlow flow = proven.get(id);
    if (flow == null) {
      flow = strangers.get(id);
    }
    if (flow == null) {
      flow = retired.get(id);
      if (flow == null) {
        flow =
            new InboundFlow(packet.flow(), code, source, retired.firstFreshEpoch(), context, this);
      } else if (flow.hasEnded() || !flow.decoder.needs(packet)) {
        return null;
      }
      retired.remove(id);
      if (strangers.size() >= MAX_STRANGERS) {
        eldest(strangers).stop(GiveUpReason.MEMORY, now);
      }
      strangers.put(id, flow);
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

  private FlowDecoder.Code codeOf(PacketView packet) {
    return requireNonNull(codes.get(packet.code()));
  }

  private @Nullable InboundFlow get(Long id) {
    InboundFlow flow = proven.get(id);
    flow = flow != null ? flow : strangers.get(id);
    return flow != null ? flow : retired.get(id);
  }

  /** A flow's side flow, or the reverse. */
  @Nullable InboundFlow twinOf(InboundFlow flow) {
    return find(ControlFormat.partnerOf(flow.id()));
  }

  void promote(InboundFlow flow) {
    strangers.remove(flow.key);
    proven.put(flow.key, flow);
  }

  void retire(InboundFlow flow, long now) {
    latest = null;
    strangers.remove(flow.key);
    proven.remove(flow.key);
    if (flow.hasHistory()) {
      retired.add(flow, now);
    } else {
      flow.forget();
    }
  }

  void stopAll(long now) {
    List.copyOf(strangers.values()).forEach(flow -> flow.stop(GiveUpReason.FINISH, now));
    // Side flows go first, since what they still yield may mend the others.
    proven.values().stream()
        .sorted(Comparator.comparing(flow -> flow.content() != Content.CONTROL))
        .toList()
        .forEach(flow -> flow.stop(GiveUpReason.FINISH, now));
    retired.forgetAll();
  }

  /** Frees an eighth of the memory at a time, which pays for looking at every flow. */
  void relieve(long now) {
    long target = memory.limit() / 8 * 7;
    long strangerBytes = strangers.values().stream().mapToLong(FlowTable::bytes).sum();
    while (memory.used() > target && strangerBytes > memory.limit() / 4) {
      InboundFlow stranger = eldest(strangers);
      strangerBytes -= bytes(stranger);
      stranger.stop(GiveUpReason.MEMORY, now);
    }
    if (memory.used() <= target) {
      return;
    }
    proven.values().forEach(flow -> flow.decoder.dropStrays());
    PriorityQueue<InboundFlow> largest =
        new PriorityQueue<>(Comparator.comparingLong(FlowTable::bytes).reversed());
    largest.addAll(proven.values());
    while (memory.used() > target && !largest.isEmpty()) {
      InboundFlow flow = largest.remove();
      if (flow.shed(now)) {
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
