package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.congestion.AckedPath;
import io.anyorder.protocol.internal.link.LossSample;
import io.anyorder.protocol.internal.runtime.Timers;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A multicast group, or a broadcast address, whose members acknowledge. Each member has its own
 * congestion control, and a packet leaves only when all of them allow it. Parity mends the loss of
 * the worst. Nothing is confirmed, and no member waits for a resend.
 */
public final class GroupPeer extends PingingPeer {
  private static final int MAX_MEMBERS = 64;

  /** A member that joins is followed after this long at most. */
  private static final long PING_INTERVAL = TimeUnit.SECONDS.toNanos(1);

  /** A packet that was sent to find a higher rate. No parity is planned for what that costs. */
  private final class Trial implements SentLog.Fate {
    final int path;
    final byte[] bytes;
    private boolean isResent;

    Trial(int path, byte[] bytes) {
      this.path = path;
      this.bytes = bytes;
    }

    @Override
    public void settled(boolean hasArrived, boolean isLate) {
      if (!hasArrived && !isResent) {
        isResent = true;
        resends.add(this);
      }
    }
  }

  /** By the run of each. */
  private final Map<Integer, SentLog> members = new HashMap<>();

  private final ArrayDeque<Trial> resends = new ArrayDeque<>();
  private long pingAt;
  private long pingInterval;

  public GroupPeer(Settings settings, Host host) {
    super(settings, host);
  }

  @Override
  public int choose(long backlogBytes, long now) {
    return resumeAt(backlogBytes, now) <= now ? turn() : NO_PATH;
  }

  @Override
  public long resumeAt(long backlogBytes, long now) {
    if (!resends.isEmpty()) {
      return Timers.NEVER;
    }
    return members.isEmpty() ? super.resumeAt(backlogBytes, now) : sendAt(turn(), now);
  }

  @Override
  public void send(
      int path,
      byte[] datagram,
      int length,
      @Nullable Unconfirmed flow,
      boolean hasBacklog,
      long now) {
    boolean isTrial = false;
    for (SentLog member : members.values()) {
      AckedPath<?> state = member.legs.get(path).state;
      isTrial |= hasBacklog && state.isAboveItsRate() && state.rate() < settings.maxRate() / 10 * 9;
    }
    SentLog.Fate fate =
        isTrial ? new Trial(path, Arrays.copyOf(datagram, length)) : SentLog.Fate.IGNORED;
    track(path, datagram, length, fate, hasBacklog, now);
    carry(path, datagram, length, now);
  }

  @Override
  LossSample measuredLoss() {
    return members.values().stream()
        .map(SentLog::loss)
        .max(Comparator.comparingDouble(LossSample::loss))
        .orElse(LossSample.NONE);
  }

  @Override
  boolean isMeasured() {
    return !members.isEmpty();
  }

  @Override
  void begin(long now) {
    members.clear();
    resends.clear();
    pingAt = now;
    pingInterval = PING_INTERVAL / 16;
  }

  @Override
  void handleAck(long history, Acknowledgement ack, long now) {
    if (!members.containsKey(ack.run()) && members.size() < MAX_MEMBERS) {
      var member = new SentLog();
      paths.forEach(path -> member.addPath(path, baseLength(), settings.expectedLoss()));
      members.put(ack.run(), member);
    }
    Optional.ofNullable(members.get(ack.run()))
        .ifPresent(each -> each.handleAck(history, ack, now));
    pingAt = ack.isShortOfBytes() ? now : pingAt;
    timer.fireBy(now);
  }

  @Override
  void handleTimeout(long now) {
    long slowest = settings.rate();
    for (SentLog member : members.values()) {
      long rate = 0;
      for (SentLog.Leg leg : member.legs) {
        leg.state.handleTimeout(true, () -> false, now);
        while (leg.state.takePing(false, now)) {
          pingAt = now;
        }
        rate += leg.state.isRateKnown() ? leg.state.rate() : settings.rate();
      }
      slowest = Math.min(slowest, rate);
    }
    if (!members.isEmpty()) {
      // If all fall silent, it stays at the rate that they had.
      pacer.rate(slowest);
    }
    members.values().removeIf(member -> member.legs.stream().noneMatch(leg -> leg.state.isUp()));
    if (now >= pingAt) {
      sendPings(now);
    }
    while (!resends.isEmpty() && sendAt(resends.element().path, now) <= now) {
      Trial lost = resends.remove();
      track(lost.path, lost.bytes, lost.bytes.length, SentLog.Fate.IGNORED, true, now);
      paths.get(lost.path).route().send(lost.bytes, lost.bytes.length);
      host.sent(lost.bytes.length, wireSize(lost.path, lost.bytes.length), now);
    }
    host.mayResume(this);
    timer.cancel();
    timer.fireBy(
        Math.min(pingAt, resends.isEmpty() ? pingAt : sendAt(resends.element().path, now)));
    members.values().forEach(member -> member.legs.forEach(this::watch));
  }

  private void sendPings(long now) {
    pingAt = now + Math.max(pingInterval, timeForPings(0.1));
    pingInterval = Math.min(PING_INTERVAL, 2 * pingInterval);
    for (int path = 0; path < paths.size(); path++) {
      int wanted = Math.min(baseLength(), members.isEmpty() ? PING_LENGTH : 2 * PING_LENGTH);
      int length = writePing(new Ping(path, false, 0, List.of()), wanted, now);
      track(path, ping, length, SentLog.Fate.IGNORED, false, now);
      sendPing(path, length, now);
    }
  }

  /** A member that does not answer on a path holds nobody up. */
  private long sendAt(int path, long now) {
    long at = now;
    for (SentLog member : members.values()) {
      AckedPath<?> state = member.legs.get(path).state;
      if (!state.isFailing()) {
        at = Math.max(at, state.hasRoom() ? state.sendAt(now) : Timers.NEVER);
      }
    }
    return at;
  }

  private void track(
      int path, byte[] datagram, int length, SentLog.Fate fate, boolean hasBacklog, long now) {
    for (SentLog member : members.values()) {
      SentLog.Leg leg = member.legs.get(path);
      member.packetSent(leg, datagram, length, fate, false, hasBacklog, now);
      watch(leg);
    }
  }

  private void watch(SentLog.Leg leg) {
    timer.fireBy(leg.state.deadline(true));
  }
}
