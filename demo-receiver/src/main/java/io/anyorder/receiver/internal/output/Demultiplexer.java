package io.anyorder.receiver.internal.output;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.connections.Frame;
import io.anyorder.common.internal.connections.FrameFormat;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.netty.buffer.ByteBuf;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Splits a flow of connections into byte streams, and ends those that a loss has touched. */
final class Demultiplexer implements FlowSink {
  /** The state that all flows of one store share. */
  static final class Shared {
    private final Store store;
    private final ReceiveStatus status;
    private int openConnections;

    Shared(Store store, ReceiveStatus status) {
      this.store = store;
      this.status = status;
    }
  }

  private static final class Connection {
    private final FlowSink sink;
    private long length;

    Connection(FlowSink sink) {
      this.sink = sink;
    }
  }

  private final Origin origin;
  private final Shared shared;
  private final ReceiveStatus status;
  private final Map<Long, Connection> open = new LinkedHashMap<>();

  /** A lower number that is not open has ended or was given up. */
  private long next = Frame.FIRST_CONNECTION;

  /** False for a flow that has resumed, whose earlier connections are forgotten. */
  private boolean knowsNext;

  private boolean awaitsCensus;

  /** The frames that were handled ahead of their turn. A census from before one is out of date. */
  private final RangeSet takenEarly = new RangeSet();

  Demultiplexer(Origin origin, Shared shared) {
    this.origin = origin;
    this.shared = shared;
    status = shared.status;
    Bookmark earlier = origin.resumedFrom();
    knowsNext = origin.offset() == 0 || earlier != null;
    if (earlier != null) {
      next = Math.max(next, earlier.output().nextConnection());
      int broken = earlier.output().openConnections();
      if (broken > 0) {
        status.connectionsLost(
            broken,
            Problem.OTHER,
            "lost %s from %s, open when the receiver was killed"
                .formatted(Figures.count(broken, "connection"), origin));
      }
    }
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    try {
      if (!takenEarly.contains(number)) {
        handle(number, body, FrameFormat.read(body));
      }
      takenEarly.remove(0, number + 1);
    } finally {
      body.release();
    }
  }

  /** A frame that continues its connection need not wait for the repair of other frames. */
  @Override
  public void preview(long number, ByteBuf body) {
    try {
      Frame frame = FrameFormat.read(body);
      boolean continues =
          frame instanceof Frame.Data data
              ? continues(data.connection(), data.offset())
              : frame instanceof Frame.End end && continues(end.connection(), end.length());
      if (continues && takenEarly.runCount() < Frame.MAX_CONNECTIONS) {
        takenEarly.add(number, number + 1);
        handle(number, body, frame);
      }
    } finally {
      body.release();
    }
  }

  private boolean continues(long number, long length) {
    Connection connection = open.get(number);
    return connection != null ? connection.length == length : number == next && length == 0;
  }

  private void handle(long number, ByteBuf body, @Nullable Frame frame) {
    int content = frame instanceof Frame.Data data ? data.bytes().readableBytes() : 0;
    status.addFramingBytes(body.readableBytes() - content);
    if (frame instanceof Frame.Data data) {
      take(number, data);
    } else if (frame instanceof Frame.End end) {
      if (follow(end.connection(), end.length()) != null) {
        close(end.connection(), end.isClean() ? Ending.COMPLETE : Ending.RESET_BY_CLIENT);
      }
    } else if (frame instanceof Frame.Census census && takenEarly.bound() <= number) {
      take(census);
    } else if (frame instanceof Frame.Census census) {
      // Its lengths are out of date, but it still shows whether whole connections were lost.
      giveUpBelow(census.next());
      awaitsCensus = false;
    } else if (frame == null) {
      awaitsCensus = true;
    }
  }

  /** Later frames show which connections the loss touched, if any. */
  @Override
  public void lost(long firstMessage, long count) {
    awaitsCensus = true;
  }

  @Override
  public void end(Ending ending, long missingBytes) {
    for (long connection : List.copyOf(open.keySet())) {
      close(connection, ending == Ending.COMPLETE ? Ending.SENDER_STOPPED : ending);
    }
    if (ending == Ending.CUT_OFF) {
      status.unaccounted(origin.id(), origin.describeCutOff());
    } else if (awaitsCensus) {
      status.lost("data from " + origin + " was lost, and with it perhaps whole connections");
    }
  }

  @Override
  public void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {
    keeper.accept(bookmark.withConnections(next, open.size()));
  }

  private void take(long number, Frame.Data data) {
    Connection connection = follow(data.connection(), data.offset());
    int size = data.bytes().readableBytes();
    if (connection == null) {
      status.base().add(Metric.CONNECTION_BYTES_DROPPED, size);
      status.dropping(origin.connection(data.connection()));
    } else if (size > 0) {
      connection.length += size;
      connection.sink.message(number, data.bytes().retain(), true);
    }
  }

  private void take(Frame.Census census) {
    for (long connection : List.copyOf(open.keySet())) {
      if (!census.lengths().containsKey(connection)) {
        close(connection, Ending.GAP);
      }
    }
    for (Map.Entry<Long, Long> listed : census.lengths().entrySet()) {
      follow(listed.getKey(), listed.getValue());
    }
    giveUpBelow(census.next());
    knowsNext = true;
    awaitsCensus = false;
  }

  /** The connection, if it has had exactly this many bytes. One that is new is opened. */
  private @Nullable Connection follow(long number, long length) {
    if (number >= next && length == 0) {
      giveUpBelow(number);
      next = number + 1;
      begin(number);
    } else if (number >= next) {
      giveUpBelow(number + 1);
    }
    Connection connection = open.get(number);
    if (connection != null && connection.length != length) {
      close(number, Ending.GAP);
      return null;
    }
    return connection;
  }

  private void begin(long number) {
    if (shared.openConnections < Frame.MAX_CONNECTIONS) {
      open.put(number, new Connection(shared.store.open(origin.connection(number))));
      shared.openConnections++;
    } else {
      status.connectionsLost(
          1,
          Problem.OTHER,
          "lost " + origin.connection(number) + ": too many connections are open");
    }
  }

  private void giveUpBelow(long number) {
    long first = next;
    if (number > first && knowsNext) {
      Bookmark earlier = origin.resumedFrom();
      boolean followsRestart =
          earlier != null
              && first <= Math.max(Frame.FIRST_CONNECTION, earlier.output().nextConnection());
      String doubt = followsRestart ? origin.describeDoubt(0) : "";
      status.connectionsLost(
          number - first,
          Problem.OTHER,
          "lost %s from %s, starting with number %d: the first bytes never came%s"
              .formatted(Figures.count(number - first, "connection"), origin, first, doubt));
    }
    next = Math.max(first, number);
  }

  private void close(long number, Ending ending) {
    shared.openConnections--;
    requireNonNull(open.remove(number)).sink.end(ending, 0);
  }
}
