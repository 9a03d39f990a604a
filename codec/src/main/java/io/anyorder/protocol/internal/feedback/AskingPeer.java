package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.congestion.AckedPath;
import io.anyorder.protocol.internal.congestion.MtuSearch;
import io.anyorder.protocol.internal.link.LossSample;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.protection.Replies;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.Limits;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One receiver, which may have a way back. While it acknowledges, each path finds its own rate, and
 * lost packets go again. Otherwise this is a one-way {@link Peer}. See {@link WayBack}.
 */
public final class AskingPeer extends PingingPeer {
  /** What is kept until the receiver names its window. */
  private static final long FIRST_WINDOW = 8 << 20;

  /** The least time between questions about the flows' progress. */
  private static final long MIN_POLL = TimeUnit.MILLISECONDS.toNanos(20);

  private static final long MAX_POLL = TimeUnit.MILLISECONDS.toNanos(200);

  /** The chance that all repeats of a packet without parity are lost. */
  private static final double REPEAT_RISK = 1e-9;

  /** Without acknowledgements, it stays this far below the rate that it had found. */
  private static final double SAFE_SHARE = 0.85;

  /** Live data waits for up to a quarter of a second, in which a rate can rise. */
  private static final int BACKLOGS_PER_SECOND = 4;

  private final AckedPaths acked = new AckedPaths();
  private final WayBackState wayBack;
  private final Map<Long, Unconfirmed> flows = new LinkedHashMap<>();
  private final Set<Unconfirmed> awaitingRoom = new LinkedHashSet<>();

  /** The flows that the next pings ask about. */
  private final Set<Unconfirmed> awaited = new LinkedHashSet<>();

  private final BitSet pingsDue = new BitSet();
  private final BitSet paddingDue = new BitSet();
  private final Refusals refusals = new Refusals();

  /** The paths that data has left by since their last timeout, which has asked for an answer. */
  private final BitSet hasNewData = new BitSet();

  private final Receivers receivers = new Receivers();
  private long window = FIRST_WINDOW;
  private long keptBytes;
  private long pingAt;
  private long pollAt = Timers.NEVER;
  private long pollInterval;
  private long dataSentAt = Long.MIN_VALUE;

  /** The patience that the receiver is known to have heard of, in seconds. */
  private int toldPatience;

  public AskingPeer(Settings settings, Host host) {
    super(settings, host);
    wayBack = new WayBackState(settings.patience(), settings.insists());
  }

  @Override
  public Peer addPath(Path path) {
    acked.add(path, maxLength(path), settings.expectedLoss());
    return super.addPath(path);
  }

  @Override
  public WayBack wayBack() {
    return wayBack.state();
  }

  /** Whether the receiver has ever been heard, and is the only one. */
  public boolean hasAnswered() {
    return wayBack.hasBeenOpen() && !receivers.areSeveral();
  }

  /** The state of a path. Only its own thread may use it. */
  public AckedPath<?> path(int index) {
    return acked.legs().get(index).state;
  }

  /** The bits a second that it sends at most just now. */
  public long rate() {
    return isOpen() ? Math.min(settings.maxRate(), acked.rate()) : settings.rate();
  }

  /** The UDP payload that a new packet may have. */
  public int packetLength() {
    return Math.max(baseLength(), acked.packetLength());
  }

  @Override
  public long roundTrip() {
    return acked.roundTrip();
  }

  @Override
  public int choose(long backlogBytes, long now) {
    if (!mayUsePaths(backlogBytes)) {
      return isHalted() ? NO_PATH : super.choose(backlogBytes, now);
    }
    SentLog.Leg leg = acked.choose(backlogBytes, now);
    return leg != null && leg.state.sendAt(now) <= now ? leg.index : NO_PATH;
  }

  @Override
  public long resumeAt(long backlogBytes, long now) {
    if (!mayUsePaths(backlogBytes)) {
      return isHalted() ? Timers.NEVER : super.resumeAt(backlogBytes, now);
    }
    SentLog.Leg leg = acked.choose(backlogBytes, now);
    return leg == null ? Timers.NEVER : leg.state.sendAt(now);
  }

  @Override
  public void send(
      int path,
      byte[] datagram,
      int length,
      @Nullable Unconfirmed flow,
      boolean hasBacklog,
      long now) {
    boolean isData = Header.isData(datagram);
    Unconfirmed.Packet kept =
        flow != null && isData ? flow.add(datagram, length, wayBack() != WayBack.NONE) : null;
    if (isOpen()) {
      track(
          path,
          datagram,
          length,
          kept == null ? SentLog.Fate.IGNORED : kept.track(),
          hasBacklog,
          now);
    } else {
      carry(path, datagram, length, now);
      dataSentAt = now;
    }
    if (keptBytes > window && wayBack() == WayBack.ASKING) {
      change(wayBack::giveUp, now);
    }
  }

  @Override
  public @Nullable Unconfirmed open(long flow, Unconfirmed.@Nullable Owner owner, long now) {
    super.open(flow, owner, now);
    if (owner != null) {
      flows.put(flow, new Unconfirmed(flow, this, owner));
    }
    return flows.get(flow);
  }

  @Override
  public void close(long flow, long now) {
    Unconfirmed closed = flows.remove(flow);
    if (closed != null) {
      closed.giveUp();
      awaited.remove(closed);
      awaitingRoom.remove(closed);
    }
    super.close(flow, now);
  }

  @Override
  public long usefulBacklog() {
    return isOpen() && acked.isRateKnown()
        ? acked.rate() / Byte.SIZE / BACKLOGS_PER_SECOND
        : Long.MAX_VALUE;
  }

  @Override
  LossSample measuredLoss() {
    return acked.log.loss();
  }

  @Override
  boolean takesTurns(int path) {
    return wayBack.hasBeenOpen() ? acked.wasInUse(path) : super.takesTurns(path);
  }

  @Override
  void begin(long now) {
    wayBack.begin(now);
    toldPatience = 0;
    pingAt = now;
    pingsDue.set(0, paths.size());
    acked.plan(false, now);
  }

  @Override
  void handleAck(long history, Acknowledgement ack, long now) {
    SentLog.Reading reading = acked.log.handleAck(history, ack, now);
    if (reading != SentLog.Reading.REPEATED) {
      receivers.heard(ack.run());
    }
    if (receivers.areSeveral()) {
      change(wayBack::giveUp, now);
    } else if (reading == SentLog.Reading.AWAITED) {
      window = ack.window();
      refusals.clear();
      acked.plan(true, now);
      change(wayBack::heard, now);
      if (ack.isShortOfBytes()) {
        paddingDue.or(BitSet.valueOf(new long[] {ack.paths()}));
      }
      for (FlowProgress progress : ack.flows()) {
        Optional.ofNullable(flows.get(progress.flow()))
            .ifPresent(flow -> flow.handleProgress(progress, ack.run(), now));
      }
      awaitingRoom.forEach(flow -> flow.owner.wake());
      awaitingRoom.clear();
    } else if (reading == SentLog.Reading.NEW && wayBack() == WayBack.INTERRUPTED) {
      // Only the answer to a ping is surely no replay.
      pingAt = Math.min(pingAt, now + MIN_POLL);
    }
    timer.fireBy(now);
  }

  @Override
  void handleTimeout(long now) {
    for (SentLog.Leg leg : acked.legs()) {
      checkPath(leg, now);
    }
    boolean isRepeating =
        wayBack() == WayBack.ASKING && flows.values().stream().anyMatch(Unconfirmed::hasResend);
    if (!isRepeating) {
      change(time -> wayBack.handleTimeout(acked.isDown(), time), now);
    }
    if (now >= pollAt) {
      poll(now);
    }
    if (!isOpen() && now >= pingAt) {
      double share = wayBack() == WayBack.NONE ? 0.01 : 0.1;
      pingAt = now + Math.max(wayBack.pingInterval(now), timeForPings(share));
      pingsDue.set(0, paths.size());
    }
    for (int path = 0; path < paths.size() && hasFlows(); path++) {
      sendPings(acked.legs().get(path), now);
    }
    timer.cancel();
    if (hasFlows()) {
      timer.fireBy(Math.max(now + 1, deadline(isRepeating)));
    }
  }

  /** Whether a flow must wait until less is kept. It is then woken. */
  boolean awaitsRoom(Unconfirmed flow) {
    if (keptBytes > window) {
      awaitingRoom.add(flow);
    }
    return keptBytes > window;
  }

  void charge(long bytes) {
    keptBytes += bytes;
  }

  /**
   * A packet that no longer fits the path may still cross in fragments. It leaves untracked, so its
   * loss is no sign of congestion, and only a stall of its block sends it again.
   */
  void resend(int path, Unconfirmed.Packet packet, long now) {
    int length = packet.bytes.length;
    if (isOpen() && fits(path, packet)) {
      track(path, packet.bytes, length, packet.track(), acked.hasBacklog(), now);
    } else {
      carry(path, packet.bytes, length, now);
    }
  }

  private boolean fits(int path, Unconfirmed.Packet packet) {
    return packet.bytes.length <= Math.max(baseLength(), path(path).mtu().size());
  }

  private boolean isOpen() {
    return wayBack() == WayBack.OPEN;
  }

  /**
   * One that insists starts as open. Its receiver holds no gap until it has had a ping, so only a
   * single packet may leave before the first answer.
   */
  private boolean mayUsePaths(long backlogBytes) {
    boolean isSingle = dataSentAt == Long.MIN_VALUE && backlogBytes < baseLength();
    return isOpen() && (wayBack.hasBeenOpen() || isSingle);
  }

  private boolean isHalted() {
    return wayBack() == WayBack.REFUSED || settings.insists();
  }

  private void track(
      int path, byte[] datagram, int length, SentLog.Fate fate, boolean hasBacklog, long now) {
    SentLog.Leg leg = acked.legs().get(path);
    acked.log.packetSent(leg, datagram, length, fate, false, hasBacklog, now);
    acked.dataSent(hasBacklog, now);
    paths.get(path).route().send(datagram, length);
    dataSentAt = now;
    hasNewData.set(path);
    pollAt = Math.min(pollAt, now + Math.max(MIN_POLL, 2 * leg.state.roundTrip()));
    timer.fireBy(Math.min(pollAt, leg.state.deadline(true)));
  }

  private long deadline(boolean isRepeating) {
    long deadline = isRepeating ? pingAt : wayBack.deadline(acked.isDown());
    deadline = Math.min(deadline, isOpen() ? pollAt : pingAt);
    for (SentLog.Leg leg : acked.legs()) {
      deadline = Math.min(deadline, leg.state.deadline(true));
    }
    return deadline;
  }

  /** Hands the state an event, and does what a change of it calls for. */
  private void change(LongConsumer event, long now) {
    WayBack before = wayBack();
    event.accept(now);
    if (wayBack() == before) {
      return;
    }
    // A ping that ends the receiver's patience must not come before the packets that have waited.
    pingAt = wayBack() == WayBack.ASKING ? now : now + TimeUnit.SECONDS.toNanos(1);
    timer.fireBy(now);
    List<Unconfirmed> all = List.copyOf(flows.values());
    switch (wayBack()) {
      case OPEN -> {
        pollAt = now + Math.max(MIN_POLL, roundTrip());
        // What left while it was asking had parity, which will most likely do.
        all.stream()
            .filter(unused -> before != WayBack.ASKING)
            .forEach(Unconfirmed::resendUntracked);
      }
      case ASKING, INTERRUPTED -> goOneWay(all);
      case NONE ->
          all.forEach(settings.insists() ? flow -> flow.owner.timedOut(now) : Unconfirmed::giveUp);
      case REFUSED -> {}
    }
    host.mayResume(this);
  }

  private void goOneWay(List<Unconfirmed> all) {
    if (settings.insists()) {
      return;
    }
    if (acked.steadyRate() > 0) {
      pacer.rate(Math.min(settings.maxRate(), (long) (SAFE_SHARE * (double) acked.steadyRate())));
    }
    nextTurn();
    double loss = Math.max(settings.expectedLoss(), Math.min(0.5, measuredLoss().loss()));
    int times = (int) Math.ceil(Math.log(REPEAT_RISK) / Math.log(Math.max(0.01, loss)));
    all.forEach(flow -> flow.repeat(times));
  }

  /** After a timeout, a packet that may be lost is a better probe than a ping, if it is known. */
  private void checkPath(SentLog.Leg leg, long now) {
    AckedPath<?> path = leg.state;
    int before = path.timeouts();
    path.handleTimeout(true, () -> isOpen() && acked.hasAlternativeTo(leg), now);
    boolean isDue = false;
    while (path.takePing(paths.size() > 1 && !isDue && now - MAX_POLL < dataSentAt, now)) {
      isDue = true;
    }
    if (path.timeouts() > before) {
      acked.plan(false, now);
      // The answer to a copy may be taken for the original's, and then says nothing of the others.
      boolean isAlone = path.packetsInFlight() <= path.timeouts();
      boolean hasProbed =
          path.timeouts() > 2
              ? hasNewData.get(leg.index)
              : isOpen() && probeWithData(leg, now) && isAlone;
      hasNewData.clear(leg.index);
      isDue &= !hasProbed;
    }
    pingsDue.set(leg.index, pingsDue.get(leg.index) || (isDue && isOpen()));
    // A packet that now counts as lost has left room in the window.
    host.mayResume(this);
  }

  private boolean probeWithData(SentLog.Leg leg, long now) {
    Unconfirmed.Packet packet =
        acked.hasAlternativeTo(leg) || leg.state.isStandby
            ? null
            : flows.values().stream()
                .map(Unconfirmed::oldestAwaited)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    if (packet == null || !fits(leg.index, packet)) {
      return false;
    }
    resend(leg.index, packet, now);
    host.sent(packet.bytes.length, wireSize(leg.index, packet.bytes.length), now);
    return true;
  }

  /** Asks for the progress of the flows that nothing under way would bring news of. */
  private void poll(long now) {
    long interval = Math.max(MIN_POLL, roundTrip());
    for (Unconfirmed flow : flows.values()) {
      if (isOpen() && flow.checkForStall(interval, now)) {
        awaited.add(flow);
      }
    }
    pollInterval = awaited.isEmpty() ? 0 : Math.min(MAX_POLL, pollInterval + MIN_POLL / 4);
    boolean isSettled = flows.values().stream().allMatch(Unconfirmed::isSettled);
    pollAt = isSettled || !isOpen() ? Timers.NEVER : now + Math.max(interval, pollInterval);
    SentLog.Leg leg = acked.quickest();
    if (!awaited.isEmpty() && leg.state.isAnswering()) {
      pingsDue.set(leg.index);
    }
  }

  private void sendPings(SentLog.Leg leg, long now) {
    MtuSearch mtu = leg.state.mtu();
    boolean searches = settings.maxMtu() > settings.mtu() && isOpen() && leg.state.isAnswering();
    int probe =
        searches && (acked.hasBacklog() || mtu.size() > baseLength()) ? mtu.takeProbe(now) : 0;
    if (probe > 0) {
      int length = writePing(contents(leg.index), probe, now);
      acked.log.packetSent(leg, ping, length, SentLog.Fate.IGNORED, true, false, now);
      paths.get(leg.index).route().sendUnfragmented(ping, length);
      host.sent(length, wireSize(leg.index, length), now);
    }
    if (pingsDue.get(leg.index) || paddingDue.get(leg.index) || mustTellPatience(leg)) {
      sendTrackedPing(leg, now);
    }
  }

  /** Until the receiver knows that the sender resends, it gives a gap up after seconds. */
  private boolean mustTellPatience(SentLog.Leg leg) {
    return isOpen() && toldPatience != patienceSeconds() && leg.equals(acked.quickest());
  }

  private int patienceSeconds() {
    boolean resends = settings.insists() || (wayBack.hasBeenOpen() && wayBack() != WayBack.NONE);
    return resends ? (int) TimeUnit.NANOSECONDS.toSeconds(settings.patience()) + 5 : 0;
  }

  private void sendTrackedPing(SentLog.Leg leg, long now) {
    Ping contents = contents(leg.index);
    int wanted = PING_LENGTH + Acknowledgement.ROOM_PER_FLOW * contents.flows().size();
    wanted = paddingDue.get(leg.index) ? Math.max(wanted, PADDED_PING_LENGTH) : wanted;
    int length = writePing(contents, Math.min(wanted, baseLength()), now);
    if (wayBack() != WayBack.NONE && !isOpen()) {
      askHost(leg.index, length, now);
    }
    boolean tells = contents.patienceSeconds() != toldPatience;
    toldPatience = contents.patienceSeconds();
    SentLog.Fate fate =
        (hasArrived, isLate) -> toldPatience = tells && !hasArrived ? -1 : toldPatience;
    acked.log.packetSent(leg, ping, length, fate, false, acked.hasBacklog(), now);
    sendPing(leg.index, length, now);
    pingsDue.clear(leg.index);
    paddingDue.clear(leg.index);
  }

  private void askHost(int path, int length, long now) {
    boolean mayHaveLeft =
        wayBack() == WayBack.ASKING && Refusals.mayHaveLeft(flows.values(), dataSentAt, now);
    if (refusals.ask(paths, path, ping, mayHaveLeft ? 0 : length)) {
      host.sent(length, wireSize(path, length), now);
    }
    if (refusals.take(paths.size())) {
      change(wayBack::refused, now);
    }
  }

  private Ping contents(int path) {
    List<Ping.Awaited> asked = new ArrayList<>();
    int most =
        (Math.min(baseLength(), Limits.BASE_PAYLOAD) - Replies.MAX_OVERHEAD)
            / Acknowledgement.ROOM_PER_FLOW;
    for (Iterator<Unconfirmed> each = awaited.iterator(); each.hasNext() && asked.size() < most; ) {
      Unconfirmed flow = each.next();
      each.remove();
      asked.add(new Ping.Awaited(flow.id, (int) flow.floor()));
    }
    return new Ping(path, false, patienceSeconds(), asked);
  }
}
