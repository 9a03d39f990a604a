package io.anyorder.protocol.internal.message;

/**
 * The sending half of a code, for one flow. It takes messages from the flow's {@link MessageQueue}
 * only when it is asked for a datagram, so a backlog fills packets by itself.
 */
public interface FlowEncoder {
  /** Sends one datagram, if one is due. An ending queue calls for the end marker. */
  boolean sendNext(long now);

  /** When {@link #sendNext} will next have something to send without new input. */
  long deadline();

  /** Whether every message taken from the queue has left, with its parity. */
  boolean isIdle();

  /** Whether the end marker has left. */
  boolean isFinished();

  /** Asks an idle encoder to say how far the flow has come, or a finished one to repeat its end. */
  void requestHeartbeat();

  /** Has an idle encoder leave out a message's number, so that the receiver reports a loss. */
  void skipMessage();

  /** Fails the messages that it has taken and not sent. */
  void abort(Throwable cause);
}
