package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.congestion.Ack;
import io.anyorder.protocol.internal.message.Intake;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.window.WindowFormat;
import io.anyorder.protocol.internal.wire.Header;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One flow's data packets that its receiver has yet to verify, and those among them that must go
 * again. An acknowledgement only says that a packet came. It is kept until the receiver has moved
 * past its block, since a receiver may restart, or have to drop it.
 */
public final class Unconfirmed {
  /** A short packet takes the receiver about as much memory as a usual one. */
  private static final int MIN_FOOTPRINT = 1536;

  /** A receiver holds no more of the window code behind a gap. */
  private static final int MAX_BLOCKS = 2 * WindowFormat.MAX_WINDOW;

  /** A block that has come whole this often, and still fails, is given up. */
  private static final int MAX_STALLS = 6;

  private static final long GAP_WAIT = TimeUnit.MILLISECONDS.toNanos(1500);

  /** What the flow's sender tells, and is told. */
  public interface Owner {
    /** Whether the newest block may get more packets. */
    boolean hasOpenBlock();

    /** Whether a message has been sent. */
    boolean hasBegun();

    /** Whether only the end, and parity, are left to send. */
    boolean hasSentAll();

    /** The flow may have something to send, or have finished. */
    void wake();

    /** The receiver has been silent for too long. */
    void timedOut(long now);
  }

  /** A data packet as it was sent. */
  final class Packet implements SentLog.Fate {
    final long block;
    final byte[] bytes;
    private int copiesInFlight;
    private boolean hasArrived;

    Packet(long block, byte[] bytes) {
      this.block = block;
      this.bytes = bytes;
    }

    @Override
    public void settled(boolean arrived, boolean isLate) {
      copiesInFlight -= isLate ? 0 : 1;
      hasArrived |= arrived;
      if (!hasArrived && copiesInFlight == 0) {
        resend(0, this);
      }
    }

    /** Returns what hears of the copy that is leaving. */
    SentLog.Fate track() {
      copiesInFlight++;
      return this;
    }

    private long footprint() {
      return Math.max(MIN_FOOTPRINT, bytes.length);
    }
  }

  private record Resend(int round, Packet packet) {}

  private record Waiter(long block, long message, Consumer<@Nullable Throwable> onOutcome) {}

  final long id;
  final Owner owner;
  private final AskingPeer peer;
  private final ArrayDeque<Packet> packets = new ArrayDeque<>(0);

  /** The oldest go first, since they hold the others up. */
  private final PriorityQueue<Resend> resends =
      new PriorityQueue<>(
          1, Comparator.comparingInt(Resend::round).thenComparingLong(each -> each.packet.block));

  private final ArrayDeque<Waiter> waiters = new ArrayDeque<>(0);

  /** The block of the latest data packet, counted on beyond 32 bits. */
  private long newest = -1;

  private long lastWithMessage = -1;
  private boolean isMessageUnsent;
  private boolean keepsNewest;
  private FlowProgress progress;
  private long verifiedBelow;
  private int progressRun;
  private long lostBelow;
  private boolean hasDropped;
  private long heardAt = Long.MIN_VALUE;
  private long stalledSince = Timers.NEVER;
  private int stalls;

  Unconfirmed(long id, AskingPeer peer, Owner owner) {
    this.id = id;
    this.peer = peer;
    this.owner = owner;
    progress = FlowProgress.ofUnknown(id);
  }

  /** Whether the receiver has verified and written all of the flow, to its end. */
  public boolean isConfirmed() {
    return progress.hasEnded() && progress.intake() == Intake.READY && !hasLost();
  }

  /** Whether the receiver has said that it gave up or dropped some of the flow. */
  public boolean hasLost() {
    return lostBelow > 0 || hasDropped;
  }

  /** Whether the receiver's output does not take the flow. */
  public boolean isDropped() {
    return progress.intake() == Intake.DROPPING;
  }

  /** Whether the receiver's output is behind. */
  public boolean isBusy() {
    return progress.intake() == Intake.BUSY;
  }

  /** Notes that part of a message has gone into the latest packet, or into the next. */
  public void messagePacked(boolean hasLeft) {
    isMessageUnsent = !hasLeft;
    lastWithMessage = newest;
  }

  /** Whether it keeps a message that the receiver has yet to verify. */
  public boolean hasMessages() {
    return isMessageUnsent || floor() <= lastWithMessage;
  }

  /** Whether nothing more is awaited from the receiver. */
  public boolean isSettled() {
    return packets.isEmpty() && !isBusy();
  }

  /**
   * Whether new packets must wait for the receiver. A block that is alone may always be finished.
   */
  public boolean mustWait() {
    long span = packets.isEmpty() ? 0 : newest - floor();
    return (isBusy() && !progress.hasEnded())
        || span >= MAX_BLOCKS
        || (span > 0 && !isInOneWayBlock() && peer.awaitsRoom(this));
  }

  /**
   * Awaits a message that has just been sent whole. {@code onOutcome} gets null once the receiver
   * has verified it, or else why that will never be known.
   */
  public void await(long message, Consumer<@Nullable Throwable> onOutcome) {
    waiters.add(new Waiter(newest, message, onOutcome));
    // The window code may finish its repairs after the receiver has verified the message.
    release(verifiedBelow);
  }

  public boolean hasResend() {
    while (!resends.isEmpty() && !isAwaited(resends.element().packet)) {
      resends.remove();
    }
    return !resends.isEmpty();
  }

  /** Call it only if {@link #hasResend}. Returns the packet's length. */
  public int resendNext(int path, long now) {
    Packet packet = resends.remove().packet;
    peer.resend(path, packet, now);
    return packet.bytes.length;
  }

  /** Notes a new data packet. It is kept if that is wanted, and all of its block has been. */
  @Nullable Packet add(byte[] datagram, int length, boolean isWanted) {
    int number = Header.block(datagram);
    long block = newest < 0 ? Integer.toUnsignedLong(number) : Ack.extend(number, newest);
    keepsNewest = isWanted && (keepsNewest || block != newest);
    newest = block;
    lastWithMessage = isMessageUnsent ? block : lastWithMessage;
    isMessageUnsent = false;
    if (!keepsNewest) {
      return null;
    }
    var packet = new Packet(block, Arrays.copyOf(datagram, length));
    packets.add(packet);
    peer.charge(packet.footprint());
    return packet;
  }

  /** Whether all of the newest block so far is kept. */
  boolean keepsNewest() {
    return keepsNewest;
  }

  /** The first block that can go again. */
  long floor() {
    return packets.isEmpty() ? newest + 1 : packets.element().block;
  }

  void handleProgress(FlowProgress latest, int run, long now) {
    heardAt = now;
    lostBelow = Math.max(lostBelow, latest.lostBelow());
    hasDropped |= latest.intake() == Intake.DROPPING;
    // An acknowledgement may be overtaken. A receiver really goes back only if it has forgotten.
    boolean isOvertaken =
        run == progressRun
            && latest.nextBlock() > 0
            && (latest.nextBlock() < progress.nextBlock()
                || (progress.hasEnded() && !latest.hasEnded()));
    progress = isConfirmed() || isOvertaken ? progress : latest;
    progressRun = run;

    verifiedBelow =
        Math.max(
            verifiedBelow,
            latest.hasEnded() ? newest + 1 : Math.min(nextBlockOf(latest), newest + 1));
    release(verifiedBelow);
    owner.wake();
  }

  /**
   * Sends the packets again if the receiver does not move on although the first block is no longer
   * under way. Returns whether the receiver's progress should be asked for.
   *
   * @param timeout the time after which the receiver should have moved on
   */
  boolean checkForStall(long timeout, long now) {
    List<Packet> first = packets.stream().takeWhile(each -> each.block == floor()).toList();
    boolean isUnderWay =
        first.isEmpty()
            || hasResend()
            || (floor() == newest && owner.hasOpenBlock())
            || first.stream().anyMatch(each -> each.copiesInFlight > 0);
    stalledSince = isUnderWay ? Timers.NEVER : Math.min(stalledSince, now);
    // A receiver that has restarted first waits for the blocks that can no longer go again.
    long wait =
        (stalls > 0 && nextBlockOf(progress) < floor() ? Math.max(GAP_WAIT, timeout) : timeout)
            << stalls;
    if (!isUnderWay && heardAt > stalledSince + wait) {
      stalledSince = Timers.NEVER;
      if (++stalls > MAX_STALLS) {
        lostBelow = Math.max(lostBelow, waiters.isEmpty() ? 1 : waiters.getLast().message + 1);
        release(floor() + 1);
      } else {
        boolean hasForgotten = first.stream().allMatch(each -> each.hasArrived);
        packets.forEach(each -> each.hasArrived &= !hasForgotten);
        resendUntracked();
      }
    }
    return !isUnderWay || isBusy();
  }

  /** Sends again what left while nothing was acknowledged. */
  void resendUntracked() {
    resends.clear();
    packets.stream().filter(each -> each.copiesInFlight == 0).forEach(each -> resend(0, each));
  }

  /** Sends what may not have arrived that many times, since it has no parity. */
  void repeat(int times) {
    resends.clear();
    for (int round = 0; round < times; round++) {
      for (Packet packet : packets) {
        resend(round, packet);
      }
    }
  }

  /** The oldest packet that is not known to have arrived. */
  @Nullable Packet oldestAwaited() {
    return packets.stream().filter(each -> !each.hasArrived).findFirst().orElse(null);
  }

  public void failWaiters(Throwable cause) {
    while (!waiters.isEmpty()) {
      waiters.remove().onOutcome.accept(cause);
    }
  }

  /** Drops the packets, since the receiver will not be heard. Nobody may be waiting. */
  void giveUp() {
    resends.clear();
    release(newest + 1);
    keepsNewest = false;
    progress = isConfirmed() ? progress : FlowProgress.ofUnknown(id);
    owner.wake();
  }

  /** Such a block relies on its parity, which would come too late after a wait. */
  private boolean isInOneWayBlock() {
    return peer.wayBack() != WayBack.OPEN && owner.hasOpenBlock();
  }

  private long nextBlockOf(FlowProgress known) {
    return known.nextBlock() == 0 ? 0 : Ack.extend((int) known.nextBlock(), newest);
  }

  private boolean isAwaited(Packet packet) {
    return !packet.hasArrived && packet.block >= floor();
  }

  private void resend(int round, Packet packet) {
    if (isAwaited(packet)) {
      resends.add(new Resend(round, packet));
      owner.wake();
    }
  }

  private void release(long below) {
    while (floor() < below && !packets.isEmpty()) {
      peer.charge(-packets.remove().footprint());
      stalledSince = Timers.NEVER;
      stalls = 0;
    }
    while (!waiters.isEmpty() && waiters.element().block < below) {
      Waiter waiter = waiters.remove();
      waiter.onOutcome.accept(
          waiter.message >= lostBelow ? null : new IOException("the peer may have given it up"));
    }
  }
}
