package io.anyorder.tunnel.internal;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.ClientSockets;
import io.anyorder.tunnel.internal.session.Session;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.List;

/** Gives each program of each session a socket of its own towards the server's target. */
final class FarSockets {
  /** For all sessions, at 64 KiB and a descriptor each. The least recently used is closed first. */
  private static final int MAX_SOCKETS = 4096;

  private record Program(Session session, int number) {}

  private final Driver driver;
  private final Destination target;
  private final ClientSockets<Program, FarSocket> sockets;

  FarSockets(Driver driver, Destination target) {
    this.driver = driver;
    this.target = target;
    sockets = new ClientSockets<>(driver.loop, TunnelEnd.PROGRAM_TIMEOUT, false);
  }

  Session.Programs of(Session session) {
    return new Session.Programs() {
      @Override
      public void deliver(int number, ByteBuf datagram) {
        var program = new Program(session, number);
        FarSocket socket = sockets.get(program);
        (socket != null ? socket : open(program)).send(datagram);
      }

      @Override
      public void close() {
        sockets.trim(program -> program.session.equals(session), 0);
      }
    };
  }

  private FarSocket open(Program program) {
    if (sockets.size() >= TunnelEnd.MAX_PROGRAMS) {
      sockets.trim(other -> other.session.equals(program.session), TunnelEnd.MAX_PROGRAMS - 1);
      sockets.trim(other -> true, MAX_SOCKETS - 1);
    }
    driver.context.status.increment(Metric.PROGRAMS_OPENED);
    return sockets.open(program, new FarSocket(program), Destination.localFor(List.of(target)));
  }

  private final class FarSocket extends ClientSockets.Socket {
    private final Program program;

    FarSocket(Program program) {
      super(driver.loop);
      this.program = program;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The listener handles either outcome.
    void send(ByteBuf datagram) {
      markActive();
      if (!bound().isDone()) {
        bound()
            .addListener(
                done -> {
                  send(datagram);
                  driver.run();
                });
      } else if (bound().isSuccess()) {
        driver.write(bound().channel(), datagram, target.address());
      } else {
        datagram.release();
        driver.context.status.increment(Metric.DATAGRAMS_DROPPED);
        driver.context.status.warn(
            Problem.NETWORK, "cannot open a socket for a program: " + Text.reason(bound().cause()));
      }
    }

    /**
     * A target on a wildcard may answer from another of its addresses, but not from another port.
     */
    @Override
    protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket reply) {
      InetSocketAddress to = target.address();
      boolean isTarget =
          reply.sender().equals(to)
              || (reply.sender().getPort() == to.getPort()
                  && to.getAddress().isLoopbackAddress()
                  && reply.sender().getAddress().isLoopbackAddress());
      if (isTarget && equals(sockets.get(program))) {
        markActive();
        program.session.send(program.number, reply.content(), driver.now());
      } else {
        driver.context.status.increment(Metric.PACKETS_IGNORED);
      }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext ctx) {
      driver.run();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      driver.failed(cause);
    }
  }
}
