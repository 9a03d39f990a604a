package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.PacketView;
import io.anyorder.protocol.internal.wire.Position;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** The receiving half of a code, for one flow. It delivers through a {@link Reassembler}. */
public interface FlowDecoder {
  /** How often a gap that is held for a resend asks whether that still holds, in nanoseconds. */
  long RESEND_CHECK = 250_000_000;

  /** One receiver's instance of a code. */
  interface Code {
    /** Returns null if the packet could be one of this code's, or else the counter for why not. */
    @Nullable Counter check(PacketView packet);

    /**
     * Keeps its flows apart from those of other codes, so that a wrong packet cannot choose the
     * code.
     */
    default long keySalt() {
      return 0;
    }

    FlowDecoder newDecoder(Owner flow, Reassembler reassembler, MemoryShare share);
  }

  /** The flow that a decoder reports to. */
  interface Owner extends Flow {
    /** A packet came that shows the sender to be alive. */
    void heard(long now);

    /** Takes the label of a packet that no digest has verified, if none is known yet. */
    void assume(Label label);

    /** Something matched its digest. Only this can start the flow. */
    void verified(InetSocketAddress source, Label label, long now);

    /** The flow has moved past something from this epoch, so older packets are replays. */
    void advancedTo(long epoch, boolean endsFlow);

    boolean isStarted();

    /** Whether the sender will resend some of the blocks from {@code first} up to {@code end}. */
    boolean awaitsResend(long first, long end, long now);

    /** Whether its sender sends lost packets again, so that parity does not matter. */
    boolean isResent();

    /** {@link FlowDecoder#deadline} may have come closer. */
    void reschedule();
  }

  /** Begins, or resumes after {@link #stop}. */
  void activate(long now);

  /** Whether the packet could still add anything. */
  boolean needs(PacketView packet);

  /** Takes any packet of the flow, needed or not. */
  void handlePacket(PacketView packet, InetSocketAddress source, long now);

  long deadline();

  void handleTimeout(long now);

  /**
   * Tells the receiver's margin how the flow fares, about once a second. Returns whether it lacks
   * data that should have come by {@code overdueAt}.
   */
  boolean check(long overdueAt, long now);

  /** Whether anything has matched its digest. */
  boolean hasVerified();

  /** See {@link Flow#messageBytesSent}. */
  long messageBytes();

  /** The first block that it has not moved past. */
  long nextBlock();

  /** Where that block starts in the stream. */
  Position position();

  /**
   * Starts where an earlier run of the receiver was. What was sent in between does not count as the
   * link's loss.
   */
  void restore(Bookmark.Place place);

  /** Decodes all that it can before a silent flow is stopped. False if a worker is still at it. */
  boolean makeLastAttempts(long now);

  /** Frees the packets that are far from any verified one, and so are almost surely wrong. */
  void dropUnverified();

  /** Frees the least valuable thing that it holds. Returns false if it holds nothing. */
  boolean evict(long now);

  /**
   * Delivers and reports all that it can without waiting, and keeps only its place in the stream.
   *
   * @return whether it had to discard data that had come but was not yet delivered
   */
  boolean stop(GiveUpReason reason, long now);
}
