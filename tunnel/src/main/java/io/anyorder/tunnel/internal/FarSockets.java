package io.anyorder.tunnel.internal;

import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Sockets;
import io.anyorder.tunnel.internal.session.Session;
import io.anyorder.tunnel.internal.session.TunnelCounter;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * Gives each program of each session a socket of its own towards the target. It belongs to the
 * loop.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing can be done about a failed close.
final class FarSockets {
  /** For all sessions, at 64 KiB and a descriptor each. The least recently used gives way. */
  private static final int MAX_SOCKETS = 4096;

  private static final int RECEIVE_BUFFER_BYTES = 4 << 20;
  private static final long SWEEP_SECONDS = 10;

  private final Driver driver;
  private final Destination target;
  private final Set<FarSocket> all = new HashSet<>();

  FarSockets(Driver driver, Destination target) {
    this.driver = driver;
    this.target = target;
    driver.loop.scheduleWithFixedDelay(
        this::closeIdle, SWEEP_SECONDS, SWEEP_SECONDS, TimeUnit.SECONDS);
  }

  Session.Programs of(Session session) {
    Map<Integer, FarSocket> own = new HashMap<>();
    return new Session.Programs() {
      @Override
      public void deliver(int program, ByteBuf datagram) {
        FarSocket socket = own.get(program);
        if (socket == null) {
          makeRoom(own.values(), TunnelEnd.MAX_PROGRAMS);
          makeRoom(all, MAX_SOCKETS);
          socket = new FarSocket(session, program, own);
        }
        socket.send(datagram);
      }

      @Override
      public void close() {
        List.copyOf(own.values()).forEach(FarSocket::close);
      }
    };
  }

  private static void makeRoom(Collection<FarSocket> sockets, int limit) {
    if (sockets.size() >= limit) {
      Collections.min(sockets, Comparator.comparingLong(socket -> socket.activeAt)).close();
    }
  }

  private void closeIdle() {
    long now = driver.now();
    all.stream()
        .filter(socket -> now - socket.activeAt >= TunnelEnd.PROGRAM_LIFE)
        .toList()
        .forEach(FarSocket::close);
  }

  private final class FarSocket {
    private final Session session;
    private final int program;
    private final Map<Integer, FarSocket> siblings;
    private final ChannelFuture bound;
    private long activeAt;

    FarSocket(Session session, int program, Map<Integer, FarSocket> siblings) {
      this.session = session;
      this.program = program;
      this.siblings = siblings;
      // Not connected: an ICMP error would then fail the next send, an uncalled-for loss.
      bound =
          Sockets.bootstrap(
                  driver.loop,
                  Destination.localFor(List.of(target)),
                  1,
                  false,
                  driver.handler(this::read))
              .option(ChannelOption.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
              .option(ChannelOption.WRITE_BUFFER_WATER_MARK, Driver.BACKLOG)
              .bind();
      siblings.put(program, this);
      all.add(this);
      driver.context.count(TunnelCounter.PROGRAMS_OPENED);
    }

    void send(ByteBuf datagram) {
      activeAt = driver.now();
      if (!bound.isDone()) {
        bound.addListener(
            done -> {
              send(datagram);
              driver.turn();
            });
      } else if (bound.isSuccess()) {
        driver.write(bound.channel(), datagram, target.address());
      } else {
        datagram.release();
        driver.context.count(
            TunnelCounter.DATAGRAMS_DROPPED,
            () -> "cannot open a socket for a program: " + Text.reason(bound.cause()));
        close();
      }
    }

    void close() {
      siblings.remove(program, this);
      all.remove(this);
      bound.addListener(
          done -> {
            if (done.isSuccess()) {
              bound.channel().flush().close();
            }
          });
    }

    /**
     * A target on a wildcard may answer from another of its addresses, but not from another port.
     */
    private void read(Channel channel, DatagramPacket reply, long now) {
      InetSocketAddress to = target.address();
      boolean isTarget =
          reply.sender().equals(to)
              || (reply.sender().getPort() == to.getPort()
                  && to.getAddress().isLoopbackAddress()
                  && reply.sender().getAddress().isLoopbackAddress());
      if (isTarget && all.contains(this)) {
        activeAt = now;
        session.send(program, reply.content(), now);
      } else {
        driver.context.count(TunnelCounter.PACKETS_IGNORED);
      }
    }
  }
}
