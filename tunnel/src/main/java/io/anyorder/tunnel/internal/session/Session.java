package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.tunnel.internal.multipath.PathStatus;
import io.netty.buffer.ByteBuf;
import java.util.List;

/** The datagrams between one client and its server, in the protocol that the two agreed on. */
public interface Session {
  int PROGRAM_SIZE = Short.BYTES;

  /** Where the datagrams of a session come out. */
  interface Programs {
    /** Takes ownership of the datagram. */
    void deliver(int program, ByteBuf datagram);

    default void close() {}
  }

  long id();

  /** The datagram is only lent. It leaves with the context's next timeout, which is due at once. */
  void send(int program, ByteBuf datagram, long now);

  /** Returns whether the packet is one of this session's, from the other end. */
  boolean handlePacket(byte[] packet, int length, long now);

  /** A greeting has validated the path. */
  default void pathReached(int path, Route route, boolean isStandby, long now) {}

  /** The path's greetings have stopped. */
  default void pathLost(int path, long now) {}

  /** Empty for a session with an end of 0.2.0. */
  default List<PathStatus> paths() {
    return List.of();
  }

  /** Whether the other end has said that it stopped. */
  boolean hasPeerStopped();

  /** Sends what the rate allows at once, and passes on all that has come. */
  void close(long now);
}
