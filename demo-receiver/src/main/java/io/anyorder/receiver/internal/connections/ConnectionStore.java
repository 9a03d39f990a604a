package io.anyorder.receiver.internal.connections;

import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.MessageSink;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.Store;
import io.anyorder.status.Problem;
import io.netty.buffer.ByteBuf;
import java.net.SocketAddress;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes a connection for each byte stream, and for each flow of lines or other messages. */
public final class ConnectionStore implements Store {
  private final OutgoingConnections connections;
  private final ReceiveStatus status;

  /** At most {@code backlog} bytes wait for the server. */
  public ConnectionStore(Supplier<SocketAddress> address, long backlog, ReceiveStatus status) {
    connections = new OutgoingConnections(address, backlog, status);
    this.status = status;
  }

  @Override
  public FlowSink open(Origin origin) {
    if (origin.content() == Content.FILES) {
      status.lost(Problem.OUTPUT, "ignoring " + origin + ": files cannot go to a connection");
      return FlowSink.DISCARD;
    } else if (origin.content() != Content.STREAM) {
      var messages = new Messages(origin);
      return new MessageSink(origin, status, messages::write, messages::close);
    }
    // A stream that resumes was reset when it was cut off.
    return origin.offset() == 0 ? new ByteStream(connections.open(origin)) : FlowSink.DISCARD;
  }

  @Override
  public boolean work() {
    connections.catchUp();
    return false;
  }

  @Override
  public void idle() {}

  @Override
  public boolean holdsData() {
    return connections.holdsData();
  }

  @Override
  public boolean isBehind() {
    return connections.isBehind();
  }

  @Override
  public void close() throws InterruptedException {
    connections.close();
  }

  private final class ByteStream implements FlowSink {
    private final OutgoingConnection connection;

    ByteStream(OutgoingConnection connection) {
      this.connection = connection;
    }

    @Override
    public void message(long number, ByteBuf body, boolean verified) {
      connections.write(connection, body);
    }

    @Override
    public void lost(long first, long count) {
      connections.end(connection, Ending.GAP);
    }

    @Override
    public void end(Ending ending, long missingBytes) {
      connections.end(connection, ending);
    }
  }

  /** Each message is whole by itself, so a connection that has failed is followed by another. */
  private final class Messages {
    private final Origin origin;
    private @Nullable OutgoingConnection connection;

    Messages(Origin origin) {
      this.origin = origin;
    }

    void write(ByteBuf message) {
      if (connection == null || connection.isClosed()) {
        connection = connections.open(origin);
      }
      connections.write(connection, message.retain());
    }

    void close() {
      if (connection != null) {
        connections.end(connection, Ending.COMPLETE);
      }
    }
  }
}
