package io.anyorder.receiver.internal;

import io.anyorder.netty.internal.MultisetDecoder;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.Content;
import io.anyorder.protocol.internal.Counters;
import io.anyorder.protocol.internal.OutboundMessage;
import io.anyorder.protocol.internal.ReceiverSettings;
import io.anyorder.protocol.internal.Redundancy;
import io.anyorder.protocol.internal.Sender;
import io.anyorder.protocol.internal.SenderSettings;
import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.files.FileFormat;
import io.anyorder.transport.internal.files.FileMessage;
import io.anyorder.transport.internal.files.FileName;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.DatagramPacket;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Runs a lossy transfer through the receiving code, in memory, to get it loaded and compiled. A
 * cold JVM is so slow that the first packets of a fast sender would overrun the socket buffer.
 */
final class Rehearsal {
  private static final InetSocketAddress NOWHERE =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 9);
  private static final int MESSAGES = 8;
  private static final int LOSE_ONE_IN = 12;
  private static final int ROUNDS = 30;
  private static final long TIME_LIMIT_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  private static final Notices SILENCE =
      new Notices() {
        @Override
        public void say(String line) {}

        @Override
        public void warn(String line) {}
      };

  private Rehearsal() {}

  static void run(ReceiverSettings real) throws InterruptedException {
    // A key of its own, because its flow id is not random.
    SharedKey key = real.key() == null ? null : SharedKey.of(new byte[32]);
    ReceiverSettings settings = real.copy().code(null).key(key);
    List<byte[]> packets = record(key);
    Outcome outcome = new Outcome(SILENCE);
    Output output =
        WriterThread.start(
            new StandardOutput(OutputStream.nullOutputStream(), outcome), outcome, 1 << 20);
    Intake intake = new Intake(output, outcome, false, SILENCE);
    EmbeddedChannel channel = new EmbeddedChannel(intake);
    long start = System.nanoTime();
    for (int round = 0;
        round < ROUNDS && (round < 2 || System.nanoTime() - start < TIME_LIMIT_NANOS);
        round++) {
      channel.pipeline().addFirst(new MultisetDecoder(settings, new Counters(), ctx -> intake));
      for (int i = 0; i < packets.size(); i++) {
        if (round % 2 == 0 || (i + round) % LOSE_ONE_IN != 0) {
          ByteBuf packet =
              channel.alloc().directBuffer(packets.get(i).length).writeBytes(packets.get(i));
          channel.pipeline().fireChannelRead(new DatagramPacket(packet, NOWHERE, NOWHERE));
        }
      }
      channel.pipeline().fireChannelReadComplete().removeFirst();
    }
    channel.finishAndReleaseAll();
    output.close();
  }

  private static List<byte[]> record(@Nullable SharedKey key) {
    List<byte[]> packets = new ArrayList<>();
    SenderSettings settings =
        new SenderSettings()
            .key(key)
            .content(Content.FILES)
            .redundancy(Redundancy.fixed(300, 36))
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
      sender.write(OutboundMessage.untracked(NOWHERE, piece.writeZero(FileMessage.PIECE_SIZE)), 0);
    }
    sender.transmit(TimeUnit.MILLISECONDS.toNanos(500), Integer.MAX_VALUE);
    return packets;
  }
}
