package io.anyorder.receiver.internal.connections;

import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.FlowSink;
import io.anyorder.receiver.internal.output.MessageSink;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.Store;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Gives each connection or byte stream, and each flow of lines or messages, a connection. */
final class ConnectionStore implements Store {
  private final Readers readers;
  private final ReceiveStatus status;

  ConnectionStore(Readers readers, ReceiveStatus status) {
    this.readers = readers;
    this.status = status;
  }

  @Override
  public FlowSink open(Origin origin) {
    if (origin.content() == Content.FILES) {
      status.lost(() -> "ignoring " + origin + ": files cannot go to a connection");
      return FlowSink.DISCARD;
    } else if (origin.content() != Content.STREAM) {
      return new MessageSink(origin, status, new Messages(origin));
    }
    // One that resumes was reset when it was cut off.
    return origin.offset() == 0 ? new ByteStream(readers.open(origin)) : FlowSink.DISCARD;
  }

  @Override
  public void idle() {}

  @Override
  public void close() throws IOException, InterruptedException {
    readers.close();
  }

  private final class ByteStream implements FlowSink {
    private final Reader reader;

    ByteStream(Reader reader) {
      this.reader = reader;
    }

    @Override
    public void message(long number, ByteBuf body, boolean verified) {
      readers.write(reader, body);
    }

    @Override
    public void lost(long firstMessage, long count) {
      end(Ending.GAP);
    }

    @Override
    public void end(Ending ending) {
      readers.end(reader, ending);
    }
  }

  /** Each message is whole by itself, so a connection that has failed is followed by another. */
  private final class Messages implements MessageSink.Writer {
    private final Origin origin;
    private @Nullable Reader reader;

    Messages(Origin origin) {
      this.origin = origin;
    }

    @Override
    public void write(ByteBuf message) {
      if (reader == null || readers.isOver(reader)) {
        reader = readers.open(origin);
      }
      readers.write(reader, message);
    }

    @Override
    public void close() {
      if (reader != null) {
        readers.end(reader, FlowSink.Ending.COMPLETE);
      }
    }
  }
}
