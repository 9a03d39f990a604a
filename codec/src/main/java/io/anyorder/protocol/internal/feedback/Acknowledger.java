package io.anyorder.protocol.internal.feedback;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.protection.Replies;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Liveness;
import io.anyorder.protocol.internal.wire.PacketView;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The receiving end of the way back. It acknowledges the packets of each address that has asked.
 */
public final class Acknowledger {
  /** Several round trips at 400 Mbit/s and 80 ms, since a resend may be lost too. */
  private static final long MAX_WINDOW = 32 << 20;

  private static final int MEMORY_SHARE = 8;

  /** A receiver's flows. */
  public interface Flows {
    FlowProgress progressOf(long flow);

    /** The flow's sender is there, and awaits its progress. */
    void awaited(Ping.Awaited flow, Session session, long now);
  }

  private final ReceiverContext context;
  private final Flows flows;
  private final MemoryShare share;
  private final Replies replies;
  private final Timers.Timer sweep;
  private final int run = (int) RandomIds.nextLong();

  /** The one that was heard longest ago is first. */
  private final Map<InetSocketAddress, Caller> callers = new LinkedHashMap<>(16, 0.75f, true);

  private final Map<Long, Session> sessions = new HashMap<>();
  private @Nullable Caller latest;
  private volatile int openSessions;

  public Acknowledger(ReceiverContext context, Flows flows) {
    this.context = context;
    this.flows = flows;
    share = new MemoryShare(context.memory());
    replies = new Replies(context.protection());
    sweep = context.timers().newTimer(this::dropExpired);
  }

  /** Whether some sender may still wait for an acknowledgement. Any thread may ask. */
  public boolean isAwaited() {
    return openSessions > 0;
  }

  /** Returns null, or the counter for why it was dropped. */
  public @Nullable Counter handlePing(
      PacketView packet, int length, InetSocketAddress source, long now) {
    Ping ping = Ping.read(packet);
    if (ping == null || context.replies() == null) {
      return ping == null ? Counter.PACKETS_MALFORMED : null;
    }
    Session session = sessions.computeIfAbsent(packet.flow(), Session::new);
    int wasOpen = session.isOpen() ? 1 : 0;
    if (session.update(packet.block(), ping)) {
      ping.flows().forEach(flow -> flows.awaited(flow, session, now));
    }
    countOpen((session.isOpen() ? 1 : 0) - wasOpen);
    Caller caller = callerAt(source);
    if (caller == null) {
      caller = new Caller(this, source, context.timers());
      callers.put(source, caller);
      share.charge(caller.footprint());
      sweep.fireBy(now + Liveness.SILENCE);
    }
    caller.asked(session, ping, now);
    packetArrived(packet, length, source, now);
    while (share.bytes() > context.memory().limit() / MEMORY_SHARE) {
      drop(callers.values().iterator().next());
    }
    return null;
  }

  /** The session of the sender at that address, if it has asked. */
  public @Nullable Session sessionAt(InetSocketAddress source) {
    Caller caller = callerAt(source);
    return caller == null ? null : caller.session();
  }

  /** Call it once the packet's flow has had it. {@code length} is that of the whole datagram. */
  public void packetArrived(PacketView packet, int length, InetSocketAddress source, long now) {
    Caller caller = callerAt(source);
    if (caller != null) {
      long before = caller.footprint();
      caller.packetArrived(packet, length, now);
      share.charge(caller.footprint() - before);
    }
  }

  /** Tells from any thread whether a reply of some length may also be sent to that address. */
  public IntPredicate allowanceOf(InetSocketAddress address) {
    Caller caller = callerAt(address);
    return caller == null ? length -> true : caller::spend;
  }

  /** Acknowledges nothing more until a sender asks again. */
  public void forgetAll() {
    List.copyOf(callers.values()).forEach(this::drop);
    sweep.cancel();
  }

  FlowProgress progressOf(long flow) {
    return flows.progressOf(flow);
  }

  /** The windows shrink as the memory fills, so that all senders together stay within it. */
  Acknowledgement acknowledgement(
      int paths,
      boolean isShortOfBytes,
      List<FlowProgress> progress,
      Acknowledgement.Arrivals arrivals) {
    long free = Math.max(0, context.memory().limit() - context.memory().used());
    return new Acknowledgement(
        paths, run, Math.min(MAX_WINDOW, free / 2), isShortOfBytes, progress, arrivals);
  }

  void send(Caller to, Replies.Head head, byte[] body) {
    byte[] datagram = replies.write(head, body);
    if (to.spend(datagram.length)) {
      context.counters().increment(Counter.REPORTS_SENT);
      requireNonNull(context.replies()).accept(datagram, to.address);
    }
  }

  void leave(Session session) {
    if (session.removeCaller()) {
      sessions.remove(session.id);
      countOpen(session.isOpen() ? -1 : 0);
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only one thread writes it.
  private void countOpen(int change) {
    openSessions += change;
  }

  private @Nullable Caller callerAt(InetSocketAddress source) {
    if (!callers.isEmpty() && (latest == null || !latest.address.equals(source))) {
      latest = callers.get(source);
    }
    return latest;
  }

  private void dropExpired(long now) {
    callers.values().stream().filter(each -> each.hasExpired(now)).toList().forEach(this::drop);
    sweep.fireBy(callers.isEmpty() ? Timers.NEVER : now + Liveness.SILENCE);
  }

  private void drop(Caller caller) {
    callers.remove(caller.address);
    latest = null;
    caller.release();
    share.refund(caller.footprint());
  }
}
