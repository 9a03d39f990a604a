package io.anyorder.receiver.internal.output;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.connections.Frame;
import io.anyorder.common.internal.connections.FrameFormat;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.status.Metric;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class DemultiplexerTest implements Store {
  private static final Origin FLOW =
      new Origin(7, new InetSocketAddress("127.0.0.1", 9), Content.CONNECTIONS, 0);
  private static final Map<Long, String> WRITTEN = Map.of(1L, "abcdef", 2L, "xy", 3L, "");

  private final Map<Long, String> delivered = new HashMap<>();
  private final Map<Long, Ending> endings = new HashMap<>();

  private static Frame data(long connection, long offset, String text) {
    return new Frame.Data(connection, offset, Unpooled.wrappedBuffer(text.getBytes(UTF_8)));
  }

  private static Frame census(long next, Map<Long, Long> lengths) {
    return new Frame.Census(next, new TreeMap<>(lengths));
  }

  private static void pass(FlowSink sink, Frame frame) throws IOException {
    ByteBuf message = FrameFormat.write(frame, UnpooledByteBufAllocator.DEFAULT);
    sink.message(0, message, true);
  }

  private FlowSink flow(ReceiveStatus status) {
    delivered.clear();
    endings.clear();
    return new Demultiplexer(FLOW, new Demultiplexer.Shared(this, status));
  }

  /** Whether a connection cannot be whole without the frame. */
  private static boolean needs(long connection, Frame frame) {
    return frame instanceof Frame.Data data
        ? data.connection() == connection && data.bytes().isReadable()
        : frame instanceof Frame.End end && end.connection() == connection;
  }

  @Test
  void whateverIsLostOnlyTheConnectionsThatItTouchesAreCutAndItIsReported() throws IOException {
    List<Frame> frames =
        List.of(
            data(1, 0, ""),
            data(1, 0, "ab"),
            data(2, 0, ""),
            data(2, 0, "x"),
            data(1, 2, "cd"),
            census(3, Map.of(1L, 4L, 2L, 1L)),
            data(3, 0, ""),
            data(2, 1, "y"),
            new Frame.End(2, 2, true),
            new Frame.End(3, 0, true),
            data(1, 4, "ef"),
            new Frame.End(1, 6, true),
            census(4, Map.of()));
    for (int dropped = 0; dropped < 1 << frames.size(); dropped++) {
      var status = new ReceiveStatus(Status.silent());
      FlowSink sink = flow(status);
      List<Frame> missing = new ArrayList<>();
      for (int i = 0; i < frames.size(); i++) {
        if ((dropped >> i & 1) == 0) {
          pass(sink, frames.get(i));
        } else {
          missing.add(frames.get(i));
          sink.lost(i, 1);
        }
      }
      sink.end(Ending.COMPLETE, 0);

      String what = Integer.toBinaryString(dropped);
      for (long connection : WRITTEN.keySet()) {
        boolean isTouched = missing.stream().anyMatch(frame -> needs(connection, frame));
        boolean isWhole = endings.get(connection) == Ending.COMPLETE;
        assertThat(WRITTEN.get(connection))
            .as(what)
            .startsWith(delivered.getOrDefault(connection, ""));
        if (isWhole) {
          assertThat(delivered.get(connection)).as(what).isEqualTo(WRITTEN.get(connection));
        }
        assertThat(isWhole).as(what).isEqualTo(!isTouched);
        // The sink of one that was opened reports its own ending.
        assertThat(endings.containsKey(connection) || status.hasLostData()).as(what).isTrue();
      }
      assertThat(endings.keySet()).as(what).isEqualTo(delivered.keySet());
    }
  }

  @Test
  void aCensusCutsAnIdleConnectionWhoseLastBytesWereLost() throws IOException {
    FlowSink sink = flow(new ReceiveStatus(Status.silent()));
    pass(sink, data(1, 0, "ab"));
    pass(sink, data(2, 0, "x"));
    sink.lost(2, 1);
    pass(sink, census(3, Map.of(1L, 4L, 2L, 1L)));
    assertThat(endings).isEqualTo(Map.of(1L, Ending.GAP));
  }

  @Test
  void censusesAndHeadersAreNoProgress() throws IOException {
    var status = new ReceiveStatus(Status.silent());
    FlowSink sink = flow(status);
    pass(sink, data(1, 0, "abc"));
    pass(sink, census(2, Map.of(1L, 3L)));
    assertThat(status.framingBytes()).isEqualTo(17 + 25);
  }

  @Test
  void aSenderCannotOpenMoreThanTheLimit() throws IOException {
    var status = new ReceiveStatus(Status.silent());
    FlowSink sink = flow(status);
    for (long connection = 1; connection <= Frame.MAX_CONNECTIONS + 5; connection++) {
      pass(sink, data(connection, 0, ""));
    }
    assertThat(delivered).hasSize(Frame.MAX_CONNECTIONS);
    assertThat(status.base().get(Metric.CONNECTIONS_LOST)).isEqualTo(5);
  }

  @Override
  public FlowSink open(Origin origin) {
    assertThat(delivered.put(origin.connection(), "")).isNull();
    return new FlowSink() {
      @Override
      public void message(long number, ByteBuf body, boolean verified) {
        delivered.merge(origin.connection(), body.toString(UTF_8), String::concat);
        body.release();
      }

      @Override
      public void lost(long firstMessage, long count) {
        throw new AssertionError("a connection has no gaps");
      }

      @Override
      public void end(Ending ending, long missingBytes) {
        assertThat(endings.put(origin.connection(), ending)).isNull();
      }
    };
  }

  @Override
  public void idle() {}

  @Override
  public void close() {}
}
