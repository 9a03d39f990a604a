package io.anyorder.protocol.internal.cover;

import io.anyorder.protocol.internal.message.CoverEvent;
import io.anyorder.protocol.internal.message.Deliveries;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Turns the messages of a side flow, which come in any order, into events for its main flow. */
public final class CoverReader implements Deliveries {
  /** One a second, for longer than any gap is awaited by default. Later ones supersede the rest. */
  private static final int MAX_WAITING_NOTICES = 16;

  /** The side flow's owner. */
  public interface Listener {
    void event(CoverEvent event);

    /** The sender's cover lasts through a silence this long. */
    void expectOutage(long nanos);

    /** The sender asks which packets of the main flow have come. */
    void probed(byte[] probe);

    /** Makes the means to answer an aside of this length. */
    Predicate<byte[]> answerer(int length);
  }

  private final Listener listener;

  /** A notice holds only once every earlier message, which may be parity, has come or is lost. */
  private final TreeMap<Long, CoverEvent.Settled> notices = new TreeMap<>();

  private long settledBelow;

  public CoverReader(Listener listener) {
    this.listener = listener;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    byte[] bytes = ByteBufUtil.getBytes(body);
    body.release();
    CoverEvent event;
    try {
      event = read(number, bytes, verified);
    } catch (IndexOutOfBoundsException malformed) {
      return; // It is as good as lost, which costs no data by itself.
    }
    if (event != null) {
      listener.event(event);
    }
  }

  @Override
  public void lost(long first, long count) {}

  @Override
  public void passed(long number) {
    Map.Entry<Long, CoverEvent.Settled> latest = notices.lowerEntry(number);
    if (latest != null) {
      notices.headMap(number).clear();
      settledBelow = latest.getValue().below();
      listener.event(latest.getValue());
    }
  }

  /** Parity needs no verifying here, since what it restores must match a digest of its own. */
  private @Nullable CoverEvent read(long number, byte[] message, boolean verified) {
    var in = new CoverFormat.Fields(message, 1, message.length);
    if (message[0] == CoverFormat.PARITY) {
      return CoverFormat.readParity(message);
    } else if (message[0] == CoverFormat.ASIDE && verified) {
      long after = in.varint();
      byte[] body = in.rest();
      return new CoverEvent.Aside(after, body, listener.answerer(body.length));
    } else if (message[0] == CoverFormat.PROBE && verified) {
      listener.probed(message);
      return null;
    } else if (message[0] != CoverFormat.NOTICE || !verified) {
      return null;
    }
    long outage = TimeUnit.MILLISECONDS.toNanos(in.varint());
    listener.expectOutage(Math.min(outage, CoverFormat.MAX_OUTAGE.toNanos()));
    if (in.rest().length == 0) {
      return CoverEvent.Settled.OVER;
    }
    var notice = new CoverEvent.Settled(in.varint(), in.varint());
    notices.put(number, notice);
    if (notices.size() > MAX_WAITING_NOTICES) {
      notices.pollFirstEntry();
    }
    return new CoverEvent.Settled(settledBelow, notice.span());
  }
}
