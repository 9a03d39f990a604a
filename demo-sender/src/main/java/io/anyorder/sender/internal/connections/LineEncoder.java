package io.anyorder.sender.internal.connections;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.status.Status;
import io.anyorder.sender.internal.source.LineWriter;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.netty.buffer.ByteBuf;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Sends each record of each client as a line. A record waits until it is whole, so none are
 * spliced.
 */
final class LineEncoder implements ClientEncoder {
  private static final int MAX_LINE = 1 << 20;

  /** The most that the unfinished lines of all clients hold. Beyond it, only short lines grow. */
  private static final int MAX_UNFINISHED = 16 << 20;

  private static final int SHORT_LINE = 8 << 10;

  /** About five seconds. */
  private static final int PATIENT_TICKS = 50;

  private final LineWriter lines;
  private final Status status;
  private final Map<Long, Client> clients = new HashMap<>();
  private boolean hasDropped;
  private long unfinishedBytes;
  private long next;

  LineEncoder(MessageWriter writer, Status status) {
    this.status = status;
    lines = new LineWriter(writer, status);
  }

  @Override
  public long open() {
    clients.put(++next, new Client(next));
    return next;
  }

  @Override
  public void data(long connection, ByteBuf bytes) throws InterruptedException {
    Client client = clients.get(connection);
    if (client != null) {
      client.reader.add(bytes);
      client.sendRecords();
    }
  }

  @Override
  public void end(long connection, boolean isClean) throws InterruptedException {
    requireNonNull(clients.remove(connection)).end(isClean);
  }

  @Override
  public void tick() throws InterruptedException {
    for (Client client : clients.values()) {
      client.tick();
    }
    lines.flush();
  }

  @Override
  public void flush() {
    lines.flush();
  }

  @Override
  public boolean stop(long reset, boolean hasReadAll) throws InterruptedException {
    for (long connection : List.copyOf(clients.keySet())) {
      end(connection, false);
    }
    if (reset > 0 && !hasReadAll) {
      status.lost(
          Problem.INPUT,
          "stopped while clients were still writing, so their last lines were not sent");
      lines.skip();
    }
    return !hasDropped && (reset == 0 || hasReadAll);
  }

  private void send(ByteBuf record) {
    status.add(Metric.CONTENT_BYTES_SENT, record.readableBytes());
    lines.addRecord(record);
  }

  private void drop(Metric counter, String reason) throws InterruptedException {
    hasDropped = true;
    status.increment(counter);
    status.lost(Problem.INPUT, 1, "line", reason);
    lines.skip();
  }

  private final class Client {
    private final long number;
    private final RecordReader reader = new RecordReader();

    /** Its share of {@link #unfinishedBytes}. */
    private int charged;

    private boolean hasSent;
    private long waitedTicks;

    Client(long number) {
      this.number = number;
    }

    void sendRecords() throws InterruptedException {
      int limit = unfinishedBytes > MAX_UNFINISHED ? SHORT_LINE : MAX_LINE;
      for (ByteBuf record; (record = reader.next()) != null; hasSent = true) {
        if (record.readableBytes() > MAX_LINE) {
          dropTooLong();
        } else {
          send(record);
        }
      }
      // Only a line that grows is dropped, so an idle client does not pay for the others.
      if (reader.heldBytes() > limit && reader.heldBytes() != charged) {
        reader.skip();
        dropTooLong();
      }
      unfinishedBytes += reader.heldBytes() - charged;
      charged = reader.heldBytes();
    }

    void tick() throws InterruptedException {
      if (hasSent || !reader.isInRecord()) {
        return;
      }
      reader.tick();
      sendRecords();
      if (++waitedTicks == PATIENT_TICKS && !hasSent) {
        status.warn(
            Problem.NOT_LINES,
            "connection %d has written %d bytes, but no whole line or syslog record"
                .formatted(number, charged));
      }
    }

    /** A line without an ending is whole only if its client closed cleanly after it. */
    void end(boolean isClean) throws InterruptedException {
      reader.close();
      sendRecords();
      unfinishedBytes -= charged;
      ByteBuf rest = reader.rest();
      if (rest != null && isClean) {
        send(rest);
      } else if (reader.isInRecord()) {
        drop(
            Metric.LINES_CUT,
            "connection " + number + " ended in the middle of a line, which was not sent");
      }
    }

    private void dropTooLong() throws InterruptedException {
      drop(
          Metric.LINES_TOO_LONG,
          "a line of connection " + number + " is too long, and was not sent; the limit is 1 MiB");
    }
  }
}
