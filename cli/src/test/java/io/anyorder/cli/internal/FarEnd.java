package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.common.internal.connections.StreamSockets;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;

/** The program that {@code receive --tcp-out} or {@code --unix-out} connects to. */
final class FarEnd implements AutoCloseable {
  /** What one connection brought. */
  record Stream(byte[] bytes, boolean isClean) {}

  private final ServerSocketChannel listener;
  private final List<SocketChannel> accepted = new ArrayList<>();

  FarEnd() throws IOException {
    this(new InetSocketAddress("127.0.0.1", 0));
  }

  FarEnd(SocketAddress address) throws IOException {
    listener = ServerSocketChannel.open(StreamSockets.familyOf(address));
    // So that a reader that stalls is felt at once.
    listener.setOption(StandardSocketOptions.SO_RCVBUF, 64 << 10).bind(address, 2048);
  }

  String address() throws IOException {
    return Addresses.format((InetSocketAddress) listener.getLocalAddress());
  }

  /** They come in the order in which the sender accepted them. */
  SocketChannel accept() throws IOException {
    SocketChannel socket = listener.accept();
    accepted.add(socket);
    return socket;
  }

  Stream next() throws IOException {
    return readAll(accept());
  }

  static Stream readAll(SocketChannel socket) {
    var bytes = new ByteArrayOutputStream();
    try (socket) {
      Channels.newInputStream(socket).transferTo(bytes);
      return new Stream(bytes.toByteArray(), true);
    } catch (IOException reset) {
      return new Stream(bytes.toByteArray(), false);
    }
  }

  static String read(SocketChannel socket, int count) throws IOException {
    return new String(Channels.newInputStream(socket).readNBytes(count), UTF_8);
  }

  @Override
  public void close() throws IOException {
    for (SocketChannel socket : accepted) {
      socket.close();
    }
    listener.close();
  }
}
