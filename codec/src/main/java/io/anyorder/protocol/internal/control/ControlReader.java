package io.anyorder.protocol.internal.control;

import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Turns the messages of a control flow, which come in any order, into events for its main flow. */
public final class ControlReader implements FlowSink {
  /** Notices come once a second, so this outlasts the default gap wait. The oldest is dropped. */
  private static final int MAX_WAITING_NOTICES = 16;

  /** Receives the control flow's parsed messages. */
  public interface Listener {
    void event(ControlEvent event);

    /** The sender's outage parity can repair an outage this long. */
    void expectOutage(long nanos);

    /** Returns the function that answers a control message of this length. */
    Predicate<byte[]> answerer(int length);
  }

  private final Listener listener;

  /** A notice applies only once every earlier message, which may be parity, has come or is lost. */
  private final TreeMap<Long, ControlEvent.Settled> notices = new TreeMap<>();

  private long settledBelow;

  public ControlReader(Listener listener) {
    this.listener = listener;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    byte[] bytes = ByteBufUtil.getBytes(body);
    body.release();
    ControlEvent event;
    try {
      event = read(number, bytes, verified);
    } catch (IndexOutOfBoundsException malformed) {
      return; // Treat it as lost, which by itself loses no data.
    }
    if (event != null) {
      listener.event(event);
    }
  }

  @Override
  public void end(Ending ending, long missingBytes) {
    listener.event(ControlEvent.Settled.OVER);
  }

  @Override
  public void completedBelow(long number) {
    Map.Entry<Long, ControlEvent.Settled> latest = notices.lowerEntry(number);
    if (latest != null) {
      notices.headMap(number).clear();
      settledBelow = latest.getValue().below();
      listener.event(latest.getValue());
    }
  }

  /** Parity needs no verifying here, since what it repairs must match a digest of its own. */
  private @Nullable ControlEvent read(long number, byte[] message, boolean verified) {
    var in = new ControlFormat.Fields(message, 1, message.length);
    if (message[0] == ControlFormat.PARITY) {
      return ControlFormat.readParity(message);
    } else if (message[0] == ControlFormat.MESSAGE && verified) {
      long after = in.varint();
      byte[] body = in.rest();
      return new ControlEvent.Message(after, body, listener.answerer(body.length));

    } else if (message[0] != ControlFormat.NOTICE || !verified) {
      return null;
    }
    long outage = TimeUnit.MILLISECONDS.toNanos(in.varint());
    listener.expectOutage(Math.min(outage, ControlFormat.MAX_OUTAGE.toNanos()));
    if (in.rest().length == 0) {
      return ControlEvent.Settled.OVER;
    }
    var notice = new ControlEvent.Settled(in.varint(), in.varint());
    notices.put(number, notice);
    if (notices.size() > MAX_WAITING_NOTICES) {
      notices.pollFirstEntry();
    }
    return new ControlEvent.Settled(settledBelow, notice.span());
  }
}
