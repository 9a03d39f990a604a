package io.anyorder.tunnel.internal;

import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.network.WarmUp;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import io.anyorder.tunnel.internal.session.LinkSettings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;

/**
 * Echoes datagrams through a scratch tunnel that loses some, to get its code loaded and compiled.
 */
public final class SessionWarmUp {
  private static final int ROUNDS = 150;
  private static final int PER_ROUND = 20;
  private static final int DATAGRAM_SIZE = 1000;
  private static final double LOSS = 0.1;

  private SessionWarmUp() {}

  public static void run(boolean isKeyed, CipherSuite cipher) throws InterruptedException {
    SharedKey key = isKeyed ? SharedKey.generate() : null;
    var settings =
        new LinkSettings(
            new LinkLoss(LOSS, 1),
            1e-4,
            1,
            Long.MAX_VALUE,
            1280,
            Duration.ofMillis(2),
            Duration.ofMillis(2),
            cipher);
    try (DatagramChannel echo = DatagramChannel.open().bind(WarmUp.LOOPBACK);
        DatagramChannel program = DatagramChannel.open().bind(WarmUp.LOOPBACK);
        var target =
            new Destination((InetSocketAddress) echo.getLocalAddress(), null, Notices.NONE);
        var server = new TunnelServer(WarmUp.LOOPBACK, target, Long.MAX_VALUE, key, Notices.NONE);
        var link =
            LossyProxy.builder()
                .impairments(Impairments.builder().loss(LOSS).reorder(4).build())
                .seed(1)
                .start(server.address());
        var way = new Destination(link.localAddress(), null, Notices.NONE);
        var client = new TunnelClient(WarmUp.LOOPBACK, way, settings, key, Notices.NONE)) {
      echo.configureBlocking(false);
      ByteBuffer datagram = ByteBuffer.allocateDirect(DATAGRAM_SIZE);
      WarmUp.repeat(
          ROUNDS,
          WarmUp.FOR_DATAGRAMS,
          () -> false,
          (round, isOver) -> play(program, echo, client.address(), datagram));
    } catch (IOException | UncheckedIOException noLoopback) {
      // The tunnel only starts more slowly.
    }
  }

  private static void play(
      DatagramChannel program, DatagramChannel echo, InetSocketAddress client, ByteBuffer datagram)
      throws InterruptedException {
    try {
      for (int i = 0; i < PER_ROUND; i++) {
        program.send(datagram.clear(), client);
      }
      Thread.sleep(2);
      for (SocketAddress from; (from = echo.receive(datagram.clear())) != null; ) {
        echo.send(datagram.flip(), from);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
