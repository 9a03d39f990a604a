package io.anyorder.receiver.internal.output;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Events;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.junit.jupiter.api.Test;

class StandardOutputTest {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final StandardOutput store =
      new StandardOutput(out, new ReceiveStatus(Notices.NONE, Events.NONE));

  @Test
  void sendersNeverMix() throws IOException {
    FlowSink first = open(1, Content.STREAM);
    FlowSink second = open(2, Content.STREAM);
    FlowSink lines = open(3, Content.LINES);
    write(first, "1a ");
    write(second, "2a ");
    write(lines, "line\n");
    write(first, "1b ");
    first.end(Ending.COMPLETE, 0);
    write(second, "2b ");
    second.end(Ending.COMPLETE, 0);
    write(lines, "unended");
    write(open(4, Content.LINES), "other\n");
    store.close();
    assertThat(out).hasToString("1a 1b 2a 2b line\nunended\nother\n");
  }

  private FlowSink open(long id, Content content) {
    return store.open(new Origin(id, new InetSocketAddress("127.0.0.1", 9), content, 0));
  }

  private static void write(FlowSink sink, String text) throws IOException {
    sink.message(0, Unpooled.wrappedBuffer(text.getBytes(UTF_8)), true);
  }
}
