package io.anyorder.receiver.internal.output;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.Position;
import io.anyorder.status.Event;
import io.anyorder.status.Problem;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.lang.reflect.Proxy;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class OutputQueueTest {
  private final CompletableFuture<Event> warning = new CompletableFuture<>();
  private final ReceiveStatus status = new ReceiveStatus(new Status(warning::complete));
  private final FlowChoice all = new FlowChoice(false, status);

  @Test
  void anOutputThatHoldsUpTheSocketIsNamedAsTheCause() throws Exception {
    OutputStream stuckUntilWarned =
        new OutputStream() {
          @Override
          public void write(int value) {
            warning
                .completeOnTimeout(new Event.Info("", "no warning"), 30, TimeUnit.SECONDS)
                .join();
          }
        };

    var output =
        new OutputQueue(
            new StandardOutput(stuckUntilWarned, status), status, new QueueMemory(1 << 20));
    Flow flow = stream();

    FlowSink sink = output.open(flow, all);
    for (int i = 0; i < 3; i++) {
      sink.message(i, Unpooled.wrappedBuffer(new byte[1 << 20]), true);
    }
    output.close();

    assertThat(warning.get())
        .isInstanceOfSatisfying(
            Event.Warning.class,
            stall -> {
              assertThat(stall.problem()).isEqualTo(Problem.SLOW_OUTPUT);
              assertThat(stall.detail()).contains("output is too slow");
            });
  }

  @Test
  void aBookmarkWaitsUntilTheOutputHasTakenWhatCameBefore() throws Exception {
    var written = new ByteArrayOutputStream();

    var output =
        new OutputQueue(new StandardOutput(written, status), status, new QueueMemory(1 << 20));
    FlowSink sink = output.open(stream(), all);
    var writtenAtBookmark = new CompletableFuture<Integer>();

    sink.message(0, Unpooled.wrappedBuffer(new byte[10]), true);
    sink.bookmark(
        new Bookmark(
            new Bookmark.Identity(0, 0, Label.of(Content.STREAM), stream().sender()),
            Bookmark.State.RUNNING,
            new Bookmark.Place(1, new Position(1, 0), 10, 0, 0),
            RangeSet.of(0, 1),
            Bookmark.Output.NONE),
        bookmark -> writtenAtBookmark.complete(written.size()));
    output.flush();

    assertThat(writtenAtBookmark.get()).isEqualTo(10);
    output.close();
  }

  private static Flow stream() {
    Map<Class<?>, Object> answers =
        Map.of(
            long.class,
            0L,
            Content.class,
            Content.STREAM,
            InetSocketAddress.class,
            new InetSocketAddress("127.0.0.1", 9));
    return (Flow)
        Proxy.newProxyInstance(
            Flow.class.getClassLoader(),
            new Class<?>[] {Flow.class},
            (flow, method, arguments) -> answers.get(method.getReturnType()));
  }
}
