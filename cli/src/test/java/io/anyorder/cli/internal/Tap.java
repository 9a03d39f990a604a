package io.anyorder.cli.internal;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.buffer.ByteBufUtil;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** Records a sender's packets, so that a test can pass on just the ones it wants. */
public final class Tap implements AutoCloseable {
  private final List<byte[]> packets = Collections.synchronizedList(new ArrayList<>());
  private final UdpEndpoint endpoint;

  public Tap() throws IOException {
    endpoint = Loopback.listen((ctx, bytes) -> packets.add(ByteBufUtil.getBytes(bytes)));
  }

  /** All the packets of a call of {@code send}. */
  static List<byte[]> record(byte[] input, Path folder, String words, Object... values)
      throws Exception {
    Path report = Files.createTempFile(folder, "report", ".json");
    List<Object> all = new ArrayList<>(Arrays.asList(values));
    try (Tap tap = new Tap()) {
      all.addAll(List.of(tap.address(), report));
      Call.reading(input, "send --adapt=false " + words + " --to %s --report %s", all.toArray())
          .endsWith(0);
      List<byte[]> packets = tap.await((int) Call.reported(report, "packets_sent"));
      Files.delete(report);
      return packets;
    }
  }

  /** Sends slowly enough for a cold receiver with a stock socket buffer. */
  static void replay(List<byte[]> packets, InetSocketAddress to) throws Exception {
    try (DatagramSocket socket = new DatagramSocket(new InetSocketAddress(to.getAddress(), 0))) {
      for (int i = 0; i < packets.size(); i++) {
        socket.send(new DatagramPacket(packets.get(i), packets.get(i).length, to));
        if (i % 8 == 7) {
          Thread.sleep(1);
        }
      }
    }
  }

  static int blockOf(byte[] packet) {
    return ByteBuffer.wrap(packet).getInt(10);
  }

  static List<byte[]> withoutBlock(List<byte[]> packets, int block) {
    return packets.stream().filter(packet -> blockOf(packet) != block).toList();
  }

  public String address() {
    return Addresses.format(endpoint.localAddress());
  }

  InetSocketAddress socketAddress() {
    return endpoint.localAddress();
  }

  public List<byte[]> await(int count) throws Exception {
    Call.await(count + " packets", () -> packets.size() >= count);
    return new ArrayList<>(packets);
  }

  @Override
  public void close() {
    endpoint.close();
  }
}
