package io.anyorder.sender.internal.connections;

import io.netty.buffer.ByteBuf;

/** Turns what a sender's clients write into messages. No method waits, unless it says so. */
interface ClientEncoder {
  /** Returns the new connection's number. */
  long open();

  /** The bytes are only lent. It may wait for earlier messages to leave. */
  void data(long connection, ByteBuf bytes) throws InterruptedException;

  /** The client has closed its connection, or reset it. It may wait as {@link #data} does. */
  void end(long connection, boolean isClean) throws InterruptedException;

  /** Called ten times a second. It may wait as {@link #data} does. */
  void tick() throws InterruptedException;

  void flush();

  /**
   * The daemon has stopped, and has reset that many connections.
   *
   * @param hasReadAll whether the clients had nothing more to read
   * @return whether all that the clients wrote was sent
   */
  boolean stop(long reset, boolean hasReadAll) throws InterruptedException;
}
