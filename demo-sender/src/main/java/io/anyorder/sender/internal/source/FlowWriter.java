package io.anyorder.sender.internal.source;

import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the logic of files is handed: its flow, the state of the link, and the time. It touches no
 * socket and no clock apart from this.
 */
public interface FlowWriter {
  long flowId();

  FlowPlan plan();

  /** A monotonic clock. */
  long nanoTime();

  boolean isStopping();

  /** Whether it is stopping because the receiver cannot be reached. */
  boolean hasGivenUp();

  /** Sleeps, but wakes at once for a stop. */
  void pause(Duration time) throws InterruptedException;

  /** Whether packets can leave this host. */
  boolean isLinkUp();

  /** Waits until the state of the link is known, and so {@link #linkLosses} is up to date. */
  void checkLink() throws InterruptedException;

  /** Rises whenever packets may not have left this host. */
  long linkLosses();

  WayBack wayBack();

  /** Whether the receiver has ever acknowledged. */
  boolean hasAnswered();

  /** Waits until it is known whether the receiver answers, unless the user has set the rate. */
  void awaitWayBack() throws InterruptedException;

  /** The same, whatever the rate. */
  void awaitFirstAnswer() throws InterruptedException;

  /** Zero if it is not known. */
  Duration roundTrip();

  /** Whether the receiver acknowledges, and has yet to verify or to write some messages. */
  boolean isReceiverBehind();

  /** Whether the receiver says that its output does not take the flow. */
  boolean isDropped();

  ByteBuf buffer(int capacity);

  /** Takes ownership of the message. Waits while the queue is full, and briefly for the link. */
  void send(ByteBuf message) throws InterruptedException;

  void flush();

  /** Says how many bytes the default outage parity should be sized for. */
  void expect(long bytes) throws InterruptedException;

  /** Sends control messages after every message so far, and waits until they have left. */
  void sendControlMessages(List<byte[]> bodies) throws InterruptedException;

  /** Sends control messages that need not follow any message, and does not wait for them. */
  void sendBackgroundMessages(List<byte[]> bodies);

  /** The receiver's next answer to a control message, or null if none comes in time. */
  byte @Nullable [] awaitAnswer(Duration timeout) throws InterruptedException;

  Activity activity();
}
