package io.anyorder.receiver.internal;

import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileMessage;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.network.WarmUp;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.netty.internal.MultisetDecoder;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.send.SenderSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.Output;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.StandardOutput;
import io.anyorder.receiver.internal.output.WriterThread;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs lossy transfers through the receiving code, over loopback, to get it loaded and compiled. A
 * cold JVM is so slow that the first packets of a fast sender would overrun the socket buffer. The
 * JIT compiles only the paths that it has seen, so this takes the same ones as real traffic.
 */
final class ReceiverWarmUp {

  /** A megabyte for each round: enough for a short block and two long ones. */
  private static final int MESSAGES = 16;

  /** Within the parity of one in eight, so that every block is repaired. */
  private static final int LOSE_ONE_IN = 12;

  private static final int ROUNDS = 30;

  /** Two of these fit a stock Linux socket buffer. */
  private static final int BATCH = 64;

  private static final long POLL_NANOS = 50_000;

  /** A short block and then long ones, as a real flow has. */
  private static final Redundancy BLOCKS =
      new Redundancy() {
        @Override
        public int dataFor(int wanted) {
          return Math.min(wanted, 400);
        }

        @Override
        public int parityFor(int data) {
          return data / 8 + 1;
        }
      };

  private final ReceiverSettings settings;

  private final List<byte[]> packets;
  private final Counters counters = new Counters();

  private long sent;

  private ReceiverWarmUp(ReceiverSettings real) {
    // A key of its own, because its flow id is not random.
    SharedKey key = real.key() == null ? null : SharedKey.of(new byte[32]);
    settings = real.copy().code(null).key(key);
    packets = record(key);
  }

  /** Gives way as soon as {@code isLive} says that real packets need the loop. */
  static void run(
      ReceiverSettings real, boolean readsAhead, EventLoopGroup loop, BooleanSupplier isLive)
      throws InterruptedException {
    new ReceiverWarmUp(real).perform(readsAhead, loop, isLive);
  }

  private void perform(boolean readsAhead, EventLoopGroup loop, BooleanSupplier isLive)
      throws InterruptedException {
    ReceiveStatus status = new ReceiveStatus(Notices.NONE);
    Output output =
        new WriterThread(
            new StandardOutput(OutputStream.nullOutputStream(), status), status, 4 << 20);
    FlowDispatcher dispatcher = new FlowDispatcher(output, status, counters, false, Notices.NONE);
    try (UdpEndpoint sender = UdpEndpoint.builder().group(loop).bind(WarmUp.LOOPBACK);
        SocketGroup sockets =
            SocketGroup.open(
                List.of(WarmUp.LOOPBACK),
                Multicast.DEFAULT,
                loop,
                new ReadAheadQueue(readsAhead ? 2 : 0, decoder(dispatcher), dispatcher))) {

      UdpEndpoint receiver = sockets.endpoints().get(0);
      WarmUp.repeat(
          ROUNDS,
          isLive,
          (round, isOver) -> {
            play(round, sender.channel(), receiver.localAddress(), isOver);
            receiver.channel().pipeline().replace(MultisetDecoder.class, null, decoder(dispatcher));
          });
    } catch (IOException noLoopback) {
      // The receiver only starts more slowly.
    } finally {
      output.close();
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

  private static List<byte[]> record(@Nullable SharedKey key) {
    List<byte[]> packets = new ArrayList<>();
    SenderSettings settings =
        new SenderSettings()
            .key(key)
            .content(Content.FILES)
            .redundancy(BLOCKS)
            .rate(Long.MAX_VALUE)
            .numbering(() -> 1, 0);
    Sender sender =
        new Sender(
            settings,
            new Counters(),
            to -> (packet, length) -> packets.add(Arrays.copyOf(packet, length)),
            null);
    for (long i = 0; i < MESSAGES; i++) {
      ByteBuf piece = Unpooled.buffer(2 * FileMessage.PIECE_SIZE);
      FileFormat.writePieceHeader(
          piece, 0, FileName.of("x"), Long.MAX_VALUE >> 8, i * FileMessage.PIECE_SIZE);
      sender.write(
          OutboundMessage.untracked(WarmUp.LOOPBACK, piece.writeZero(FileMessage.PIECE_SIZE)), 0);
    }
    sender.transmit(TimeUnit.MILLISECONDS.toNanos(500), Integer.MAX_VALUE);
    return packets;
  }
}
