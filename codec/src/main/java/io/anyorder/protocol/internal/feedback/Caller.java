package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.protection.Replies;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.protocol.internal.wire.Liveness;
import io.anyorder.protocol.internal.wire.PacketView;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** An address that has asked for acknowledgements. It is never sent more bytes than it has sent. */
final class Caller {
  private static final int FOOTPRINT = 1024;

  /** A socket may have asked under two addresses of this host, or have a new owner. */
  private static final int MAX_SESSIONS = 4;

  /** Beside another, a session that has not asked for this long has probably gone. */
  private static final long STALE = TimeUnit.SECONDS.toNanos(10);

  /** Well within the packets that a key may protect. */
  private static final int ACKS_PER_KEY = 1 << 22;

  /** A packet that follows a ping at once shares its acknowledgement. */
  private static final long PING_ACK_DELAY = TimeUnit.MILLISECONDS.toNanos(1);

  private static final int MAX_FLOWS = 64;

  /** Below this, the sender is asked to pad a ping. */
  private static final int FEW_BYTES = 48;

  /** One session's pings from this address. */
  private static final class Asker {
    final Session session;
    private long id = RandomIds.nextLong();
    private int sequence;
    private int paths;
    private long askedAt;

    Asker(Session session) {
      this.session = session;
    }
  }

  final InetSocketAddress address;

  /** What may still be sent. Answers to control messages take from it on other threads. */
  private final AtomicLong credit = new AtomicLong();

  private final Acknowledger owner;
  private final ArrivalHistory history = new ArrivalHistory();
  private final Timers.Timer timer;

  /** The one that asked last is at the end. */
  private final ArrayDeque<Asker> askers = new ArrayDeque<>(1);

  /** The flows whose progress the next acknowledgement gives. */
  private final Set<Long> flows = new LinkedHashSet<>();

  private long latestFlow;
  private int cipher;
  private long heardAt;

  /** No acknowledgement is longer, so that it fits the path. */
  private int longest = Limits.MIN_MTU - Limits.IP_OVERHEAD;

  Caller(Acknowledger owner, InetSocketAddress address, Timers timers) {
    this.owner = owner;
    this.address = address;
    timer = timers.newTimer(this::acknowledge);
  }

  long footprint() {
    return FOOTPRINT + history.footprint();
  }

  Session session() {
    return askers.getLast().session;
  }

  /** Whether nothing has come for so long that its sender has given up. */
  boolean hasExpired(long now) {
    return now - heardAt > session().patienceNanos() + Liveness.SILENCE;
  }

  /** Returns whether that many bytes may be sent, and then counts them. Any thread may call it. */
  boolean spend(int bytes) {
    return credit.getAndUpdate(left -> left >= bytes ? left - bytes : left) >= bytes;
  }

  void asked(Session session, Ping ping, long now) {
    Asker asker =
        askers.stream().filter(each -> each.session.equals(session)).findAny().orElse(null);
    if (asker == null) {
      asker = new Asker(session);
      session.addCaller();
    }
    askers.remove(asker);
    askers.add(asker);
    asker.paths |= 1 << ping.path();
    asker.askedAt = now;
    ping.flows().forEach(each -> mention(each.flow()));
    history.ackBy(now + PING_ACK_DELAY);
  }

  /** {@code length} is that of the whole datagram. */
  void packetArrived(PacketView packet, int length, long now) {
    credit.addAndGet(length);
    longest = Math.max(longest, length);
    cipher = packet.cipher();
    heardAt = now;
    if (packet.code() != Ping.CODE && (flows.isEmpty() || packet.flow() != latestFlow)) {
      latestFlow = packet.flow();
      mention(latestFlow);
    }
    history.add(Acknowledgement.nameOf(packet.bytes()), now);
    if (history.deadline() <= now) {
      acknowledge(now);
    } else {
      timer.fireBy(history.deadline());
    }
  }

  void release() {
    timer.cancel();
    askers.forEach(asker -> owner.leave(asker.session));
  }

  private void mention(long flow) {
    if (flows.size() < MAX_FLOWS) {
      flows.add(flow);
    }
  }

  private void acknowledge(long now) {
    timer.cancel();
    while (askers.size() > MAX_SESSIONS
        || (askers.size() > 1 && now - askers.element().askedAt > STALE)) {
      owner.leave(askers.remove().session);
    }
    int room = Math.min(longest, Limits.BASE_PAYLOAD) - Replies.MAX_OVERHEAD;
    List<FlowProgress> progress = new ArrayList<>();
    for (Iterator<Long> each = flows.iterator();
        each.hasNext() && progress.size() < room / Acknowledgement.ROOM_PER_FLOW;
        each.remove()) {
      progress.add(owner.progressOf(each.next()));
    }
    Acknowledgement.Arrivals arrivals = history.take(now);
    for (Asker asker : askers) {
      if (asker.session.isOpen()) {
        send(asker, progress, arrivals, room);
      }
    }
  }

  private void send(
      Asker asker, List<FlowProgress> progress, Acknowledgement.Arrivals arrivals, int room) {
    if (asker.sequence == ACKS_PER_KEY) {
      asker.id = RandomIds.nextLong();
      asker.sequence = 0;
    }
    byte[] body = owner.acknowledgement(asker.paths, false, progress, arrivals).write(room);
    long left = credit.get() - Replies.MAX_OVERHEAD;
    if (left - body.length < FEW_BYTES) {
      body =
          owner
              .acknowledgement(asker.paths, true, progress, arrivals)
              .write((int) Math.min(room, left));
    }
    var header =
        new Replies.Head(
            Acknowledgement.FORM, cipher, asker.session.id, asker.sequence++, asker.id);
    owner.send(this, header, body);
  }
}
