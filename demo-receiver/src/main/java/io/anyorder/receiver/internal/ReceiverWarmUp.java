package io.anyorder.receiver.internal;

import io.anyorder.daemon.internal.network.WarmUp;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.netty.internal.MultisetDecoder;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.receiver.internal.output.Output;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.Target;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Runs lossy transfers through the receiving code, over loopback, to get it loaded and compiled. A
 * cold JVM is so slow that the first packets of a fast sender would overrun the socket buffer. The
 * JIT compiles only the paths that it has seen, so this takes the same ones as real traffic.
 */
final class ReceiverWarmUp {

  /** Within the parity of one in eight, so that every block is repaired. */
  private static final int LOSE_ONE_IN = 12;

  private static final int ROUNDS = 30;

  /** Two of these fit a stock Linux socket buffer. */
  private static final int BATCH = 64;

  private static final long POLL_NANOS = 50_000;

  private final ReceiverSettings settings;
  private final boolean isForDatagrams;

  private final List<byte[]> packets;
  private final Counters counters = new Counters();

  private long sent;

  private ReceiverWarmUp(ReceiverSettings real, Delivery delivery) {
    isForDatagrams = delivery == Delivery.EAGER;
    // A key of its own, because its flow id is not random.
    SharedKey key = real.key() == null ? null : SharedKey.of(new byte[32]);
    settings = real.copy().code(null).key(key);
    packets = isForDatagrams ? WarmUpFlows.datagrams(key) : WarmUpFlows.file(key);
  }

  /** Gives way as soon as {@code isLive} says that real packets need the loop. */
  static void run(
      ReceiverSettings real,
      Target target,
      boolean readsAhead,
      EventLoopGroup loop,
      BooleanSupplier isLive)
      throws InterruptedException {
    ReceiveStatus status = new ReceiveStatus(Notices.NONE);
    try (UdpEndpoint sender =
        UdpEndpoint.builder().group(loop).bind(WarmUp.LOOPBACK, WarmUp.discard())) {
      var warmUp = new ReceiverWarmUp(real, target.delivery());
      Output output = target.openScratch(sender.localAddress(), loop, status);
      try {
        var dispatcher = new FlowDispatcher(output, status, warmUp.counters, false, Notices.NONE);
        warmUp.perform(sender, dispatcher, readsAhead, loop, isLive);
      } finally {
        output.close();
      }
    } catch (IOException noLoopback) {
      // The receiver only starts more slowly.
    }
  }

  private void perform(
      UdpEndpoint sender,
      FlowDispatcher dispatcher,
      boolean readsAhead,
      EventLoopGroup loop,
      BooleanSupplier isLive)
      throws IOException, InterruptedException {
    var queue = new ReadAheadQueue(readsAhead ? 2 : 0, decoder(dispatcher), dispatcher);
    try (var sockets = SocketGroup.open(List.of(WarmUp.LOOPBACK), Multicast.DEFAULT, loop, queue)) {
      UdpEndpoint receiver = sockets.endpoints().get(0);
      WarmUp.repeat(
          ROUNDS,
          isForDatagrams ? WarmUp.FOR_DATAGRAMS : WarmUp.FOR_BULK,
          isLive,
          (round, isOver) -> {
            play(round, sender.channel(), receiver.localAddress(), isOver);
            receiver.channel().pipeline().replace(MultisetDecoder.class, null, decoder(dispatcher));
          });
    }
  }

  private MultisetDecoder decoder(FlowDispatcher dispatcher) {
    return new MultisetDecoder(settings, counters, ctx -> dispatcher);
  }

  /** Sends the recording once. */
  private void play(int round, Channel from, InetSocketAddress to, BooleanSupplier isOver) {
    for (int first = 0; first < packets.size(); first += BATCH) {
      List<ByteBuf> batch = new ArrayList<>();
      for (int i = first; i < Math.min(first + BATCH, packets.size()); i++) {
        if (round % 2 == 1 || (i + round) % LOSE_ONE_IN != 0) {
          batch.add(from.alloc().directBuffer(packets.get(i).length).writeBytes(packets.get(i)));
        }
      }
      from.eventLoop().execute(() -> write(batch, from, to));
      sent += batch.size();
      do {
        if (isOver.getAsBoolean()) {
          return;
        }
        LockSupport.parkNanos(POLL_NANOS);
      } while (counters.get(Counter.PACKETS_RECEIVED) < sent - BATCH);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A packet that fails only ends the warm-up.
  private static void write(List<ByteBuf> batch, Channel from, InetSocketAddress to) {
    batch.forEach(packet -> from.write(new DatagramPacket(packet, to)));
    from.flush();
  }
}
