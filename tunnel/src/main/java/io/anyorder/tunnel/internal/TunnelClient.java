package io.anyorder.tunnel.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.ListeningSocket;
import io.anyorder.common.internal.status.Snapshot;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.SharedKey;
import io.anyorder.status.Metric;
import io.anyorder.transport.internal.socket.KernelDrops;
import io.anyorder.tunnel.internal.session.Client;
import io.anyorder.tunnel.internal.session.NamedPath;
import io.anyorder.tunnel.internal.session.SessionSettings;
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
import java.util.OptionalLong;
import java.util.stream.Stream;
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
  private final ListeningSocket local;
  private final List<UplinkSocket> uplinks;
  private final SteadyLimit limit;
  private final long overflowsBefore = KernelDrops.overflowsOfAllSockets().orElse(0);
  private @Nullable Client client;
  private volatile List<NamedPath> latestPaths = List.of();
  private int latestNumber;

  /** {@code keys} has one key or none. */
  public TunnelClient(
      InetSocketAddress listen,
      List<UplinkSettings> paths,
      SessionSettings settings,
      Map<String, SharedKey> keys,
      Status status)
      throws IOException {
    super(keys, status, settings.mtu());
    limit = new SteadyLimit(status);
    uplinks = paths.stream().map(path -> new UplinkSocket(path, driver, this::fromServer)).toList();
    try {
      driver.call(
          now -> client = new Client(driver.context, settings, uplinks, this::toProgram, now));
      local =
          ListeningSocket.openReplying(
              listen, driver.group, () -> driver.handler(this::fromProgram));
    } catch (IOException | RuntimeException e) {
      driver.close();
      throw e;
    }
    startPolling();
  }

  @Override
  ListeningSocket socket() {
    return local;
  }

  @Override
  boolean readPaths() {
    latestPaths = requireNonNull(client).paths();
    limit.update(largestDatagramOfPaths(), driver.now());
    return client.isConnected();
  }

  @Override
  Stream<NamedPath> latestPaths() {
    return latestPaths.stream();
  }

  /** The cap leaves out bad checksums, which a socket counts among its drops. */
  @Override
  OptionalLong kernelDrops() {
    OptionalLong ofPrograms = local.kernelDrops();
    if (ofPrograms.isEmpty()) {
      return ofPrograms;
    }
    long all = ofPrograms.getAsLong() + uplinks.stream().mapToLong(UplinkSocket::kernelDrops).sum();
    long overflows = KernelDrops.overflowsOfAllSockets().orElse(Long.MAX_VALUE) - overflowsBefore;
    return OptionalLong.of(Math.min(all, overflows));
  }

  @Override
  void addParts(Snapshot stats) {
    latestPaths.forEach(path -> stats.paths().add(statsOf(path)));
  }

  @Override
  void stop(long now) {
    requireNonNull(client).close(now);
    client = null;
    uplinks.forEach(UplinkSocket::kernelDrops); // Saves the counts, which go with the sockets.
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
    driver.context.status.increment(Metric.PROGRAMS_OPENED);
    return program;
  }

  private void toProgram(int number, ByteBuf datagram) {
    Program program = byNumber.get(number);
    if (program == null) {
      datagram.release();
      driver.context.status.increment(Metric.DATAGRAMS_DROPPED);
    } else {
      requireNonNull(byAddress.get(program.address)).activeAt = driver.now();
      driver.write(program.socket, datagram, program.address);
    }
  }
}
