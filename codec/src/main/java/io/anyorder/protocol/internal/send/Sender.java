package io.anyorder.protocol.internal.send;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.control.Answers;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.outage.CoveredEncoder;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.protocol.internal.wire.Liveness;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The sending state machine: messages in, paced packets out, one flow to each peer.
 *
 * <p>Call {@link #write} for each message, then {@link #transmit}; call {@code transmit} again at
 * {@link #deadline}. Times are nanoseconds from any origin. Nothing here is thread-safe, and no
 * callback may call back in.
 */
public final class Sender {

  public static final int MAX_PEERS = 65_536;

  /** Long enough for a turn's packets to leave in one system call. */
  private static final int PACKETS_PER_TURN = 64;

  final Timers timers = new Timers();

  private final FlowParts parts;

  private final Function<InetSocketAddress, Route> routes;
  private final Map<InetSocketAddress, OutboundFlow> openFlows = new LinkedHashMap<>();

  /** Those too that are ending. */
  private final Map<Long, OutboundFlow> flows = new LinkedHashMap<>();

  private final ArrayDeque<OutboundFlow> line = new ArrayDeque<>();

  /**
   * {@code routes} is asked once for each new flow. Without workers, long blocks are coded inline.
   */
  public Sender(
      SenderSettings settings,
      Counters counters,
      Function<InetSocketAddress, Route> routes,
      @Nullable Workers workers) {
    this.routes = routes;
    parts = new FlowParts(settings, counters, workers);
  }

  /** Takes ownership of the message, and either queues or fails it. */
  public void write(OutboundMessage message, long now) {
    if (message.size() > Limits.MAX_MESSAGE_SIZE) {
      message.refuse(
          new IllegalArgumentException(
              "a message of %d bytes is over the limit of %d"
                  .formatted(message.size(), Limits.MAX_MESSAGE_SIZE)));
    } else if (openFlows.size() >= MAX_PEERS && !openFlows.containsKey(message.recipient())) {
      message.refuse(new IllegalStateException("flows to " + MAX_PEERS + " peers are open"));
    } else {
      OutboundFlow flow = flowTo(message.recipient(), now);
      flow.queue.add(message, now);
      flow.wake();
    }
  }

  /**
   * Opens a flow ahead of its first message, so that even an empty one has heartbeats and an end.
   */
  public void open(InetSocketAddress recipient, long now) {
    flowTo(recipient, now).beatAt(now + Liveness.FIRST_HEARTBEAT);
  }

  /** Has an open flow send a heartbeat now, unless it has something better to send. */
  public void beat(InetSocketAddress recipient, long now) {
    OutboundFlow flow = openFlows.get(recipient);
    if (flow != null) {
      flow.beatAt(now);
    }
  }

  /**
   * Leaves out a message's number, so that the receiver reports a loss. Every earlier message of
   * the flow must have been sent.
   */
  public void skipMessage(InetSocketAddress recipient) {
    requireNonNull(openFlows.get(recipient)).encoder.skipMessage();
  }

  /** Returns whether the datagram was a sound report for one of its flows. It is not kept. */
  public boolean handleReport(byte[] datagram, int length, long now) {
    boolean isReport =
        Header.looksLikePacket(datagram, length)
            && Header.formWithoutCipher(datagram) == Header.REPORT;
    OutboundFlow flow = isReport ? flows.get(Header.flow(datagram)) : null;
    return flow != null && flow.control.handleReport(datagram, length, now);
  }

  /** See {@link CoveredEncoder#expect}. The flow must be open, and have a side flow. */
  public void expect(InetSocketAddress recipient, long bytes) {
    ((CoveredEncoder) requireNonNull(openFlows.get(recipient)).encoder).expect(bytes);
  }

  /** See {@link CoveredEncoder#sendAside}. The flow must be open, and have a side flow. */
  public void sendAside(InetSocketAddress recipient, byte[] body, CompletableFuture<?> sent) {
    OutboundFlow flow = requireNonNull(openFlows.get(recipient));
    ((CoveredEncoder) flow.encoder).sendAside(body, sent);
    flow.wake();
  }

  /** See {@link CoveredEncoder#sendProbe}. It does nothing once the flow is ending. */
  public void sendProbe(InetSocketAddress recipient, byte[] probe) {
    OutboundFlow flow = openFlows.get(recipient);
    if (flow != null) {
      ((CoveredEncoder) flow.encoder).sendProbe(probe);
      flow.wake();
    }
  }

  /** The body of a sound answer to an aside of one of its flows, or else null. */
  public byte @Nullable [] readAnswer(byte[] datagram, int length) {
    boolean isOurs =
        Header.looksLikePacket(datagram, length) && flows.containsKey(Header.flow(datagram));
    return isOurs ? Answers.read(datagram, length, parts.settings.protection()) : null;
  }

  /** Ends every flow after the messages that it holds. */
  public void endAll() {
    List.copyOf(openFlows.values()).forEach(this::end);
  }

  /** Sends what is due and the pacer allows, but no more than {@code maxPackets}. */
  public void transmit(long now, int maxPackets) {
    timers.runDue(now);
    int left = maxPackets;
    while (left > 0 && !line.isEmpty() && parts.pacer.allows(now)) {
      left -= takeTurn(line.remove(), Math.min(left, PACKETS_PER_TURN), now);
    }
  }

  public long deadline(long now) {
    return line.isEmpty() ? timers.deadline() : parts.pacer.resumeAt(now);
  }

  /** The footprint of the messages that are not yet in packets. */
  public long queuedBytes() {
    return parts.queuedBytes();
  }

  /** Whether every flow has ended and sent its last packet. */
  public boolean isDrained() {
    return flows.isEmpty();
  }

  /** Fails every message that is not yet sent, and forgets the flows without ending them. */
  public void abort(Throwable cause) {
    List<OutboundFlow> aborted = List.copyOf(flows.values());
    flows.clear();
    line.clear();
    openFlows.clear();
    aborted.forEach(flow -> flow.abort(cause));
  }

  void enqueue(OutboundFlow flow) {
    line.add(flow);
  }

  void end(OutboundFlow flow) {
    openFlows.remove(flow.recipient);
    flow.end();
  }

  private OutboundFlow flowTo(InetSocketAddress recipient, long now) {
    OutboundFlow flow = openFlows.get(recipient);
    if (flow == null) {
      flow = new OutboundFlow(this, parts, recipient, routes.apply(recipient), now);
      openFlows.put(recipient, flow);
      flows.put(flow.id, flow);
    }
    return flow;
  }

  private int takeTurn(OutboundFlow flow, int maxPackets, long now) {
    int sent = 0;
    while (flow.sendNext(now)) {
      sent++;
      if (!flow.encoder.isFinished() && (sent == maxPackets || !parts.pacer.allows(now))) {
        line.add(flow);
        return sent;
      }
    }
    flow.rest(now);
    if (flow.encoder.isFinished()) {
      flows.remove(flow.id);
    }
    return sent;
  }
}
