package io.anyorder.tunnel.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.ReplyingSocket;
import io.anyorder.common.internal.status.Events;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.SharedKey;
import io.anyorder.tunnel.internal.session.Client;
import io.anyorder.tunnel.internal.session.SessionSettings;
import io.anyorder.tunnel.internal.session.TunnelCounter;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Takes datagrams from any number of local programs to a server, and gives each its replies. */
public final class TunnelClient extends TunnelEnd {
  private static final int PROGRAM_NUMBERS = 1 << Short.SIZE;

  private static final class Program {
    final int number;
    final InetSocketAddress address;
    private long activeAt;

    /** The socket that it reached, which its replies must come from. */
    private Channel socket;

    Program(int number, InetSocketAddress address, Channel socket) {
      this.socket = socket;
      this.number = number;
      this.address = address;
    }
  }

  private final Map<InetSocketAddress, Program> byAddress = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<Integer, Program> byNumber = new HashMap<>();
  private final ReplyingSocket local;
  private @Nullable Client client;
  private int latestNumber;

  /** {@code keys} has one key or none. */
  public TunnelClient(
      InetSocketAddress listen,
      List<UplinkSettings> paths,
      SessionSettings settings,
      Map<String, SharedKey> keys,
      Notices notices,
      Events events)
      throws IOException {
    super(keys, notices, events);
    try {
      List<UplinkSocket> uplinks =
          paths.stream()
              .map(path -> new UplinkSocket(path, driver, this::fromServer, notices))
              .toList();
      driver.call(
          now ->
              client =
                  new Client(driver.context, settings, uplinks, this::toProgram, notices, now));
      local = new ReplyingSocket(listen, driver.group, () -> driver.handler(this::fromProgram));
    } catch (IOException | RuntimeException e) {
      driver.close();
      throw e;
    }
  }

  @Override
  public InetSocketAddress address() {
    return local.address();
  }

  @Override
  Status readStatus() {
    return client == null
        ? status()
        : new Status(client.isConnected(), Map.of(driver.context.keys.get(0).name, client.paths()));
  }

  @Override
  public void close() {

    driver.call(
        now -> {
          requireNonNull(client).close(now);
          client = null;
        });
    driver.close();
  }

  private void fromServer(Channel channel, DatagramPacket packet, long now) {
    if (client != null) {
      client.handlePacket(driver.bytesOf(packet), packet.content().readableBytes(), now);
    }
  }

  private void fromProgram(Channel channel, DatagramPacket datagram, long now) {
    Program program = byAddress.get(datagram.sender());
    program = program != null ? program : open(datagram.sender(), channel, now);
    program.socket = channel;
    program.activeAt = now;
    if (client != null) {
      client.send(program.number, datagram.content(), now);
    }
  }

  /** Numbers go round, so a new program does not get the far socket of one that has just gone. */
  private Program open(InetSocketAddress address, Channel socket, long now) {
    for (Iterator<Program> each = byAddress.values().iterator(); each.hasNext(); ) {
      Program oldest = each.next();
      if (byNumber.size() < MAX_PROGRAMS && now - oldest.activeAt < PROGRAM_TIMEOUT) {
        break;
      }
      each.remove();
      byNumber.remove(oldest.number);
    }
    do {
      latestNumber = (latestNumber + 1) % PROGRAM_NUMBERS;
    } while (byNumber.containsKey(latestNumber));
    var program = new Program(latestNumber, address, socket);
    byAddress.put(address, program);
    byNumber.put(program.number, program);
    driver.context.count(TunnelCounter.PROGRAMS_OPENED);
    return program;
  }

  private void toProgram(int number, ByteBuf datagram) {
    Program program = byNumber.get(number);
    if (program == null) {
      datagram.release();
      driver.context.count(TunnelCounter.DATAGRAMS_DROPPED);
    } else {
      requireNonNull(byAddress.get(program.address)).activeAt = driver.now();
      driver.write(program.socket, datagram, program.address);
    }
  }
}
