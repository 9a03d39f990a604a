package io.anyorder.tunnel.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.tunnel.internal.session.Client;
import io.anyorder.tunnel.internal.session.SessionSettings;
import io.anyorder.tunnel.internal.session.TunnelCounter;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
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

    Program(int number, InetSocketAddress address) {
      this.number = number;
      this.address = address;
    }
  }

  private final Map<InetSocketAddress, Program> byAddress = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<Integer, Program> byNumber = new HashMap<>();
  private final UdpEndpoint local;
  private final UdpEndpoint link;
  private @Nullable Client client;
  private int latestNumber;

  public TunnelClient(
      InetSocketAddress listen,
      Destination server,
      SessionSettings settings,
      @Nullable SharedKey key,
      Notices notices)
      throws IOException {
    super(key, notices);
    try {
      link =
          driver
              .endpoint()
              .bind(Destination.localFor(List.of(server)), driver.handler(this::fromServer));
      local =
          driver
              .endpoint()
              .option(ChannelOption.AUTO_READ, false)
              .bind(listen, driver.handler(this::fromProgram));
      Route route = driver.routeTo(link.channel(), server::address);
      driver.call(
          now ->
              client = new Client(driver.context, settings, route, this::toProgram, notices, now));
      local.channel().config().setAutoRead(true);
    } catch (IOException | RuntimeException e) {
      driver.close();
      throw e;
    }
  }

  @Override
  public InetSocketAddress address() {
    return local.localAddress();
  }

  @Override
  public void close() {
    local.channel().config().setAutoRead(false);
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
    program = program != null ? program : open(datagram.sender(), now);
    program.activeAt = now;
    if (client != null) {
      client.send(program.number, datagram.content(), now);
    }
  }

  /** Numbers go round, so a new program does not get the far socket of one that has just gone. */
  private Program open(InetSocketAddress address, long now) {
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
    var program = new Program(latestNumber, address);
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
      driver.write(local.channel(), datagram, program.address);
    }
  }
}
