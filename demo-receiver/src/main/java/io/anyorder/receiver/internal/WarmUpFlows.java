package io.anyorder.receiver.internal;

import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.daemon.internal.files.FileMessage;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.daemon.internal.network.WarmUp;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.send.SenderSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Records the packets that {@link ReceiverWarmUp} plays. Their flow ids are fixed. */
final class WarmUpFlows {
  /** A megabyte: enough for a short block and two long ones. */
  private static final int PIECES = 16;

  /** Several windows, or many blocks. */
  private static final int DATAGRAMS = 300;

  private static final int DATAGRAM_SIZE = 1000;
  private static final long DATAGRAM_NANOS = 500_000;

  /** How far the datagrams' packets are shuffled, as jitter would. */
  private static final int REORDER = 16;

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

  private WarmUpFlows() {}

  static List<byte[]> file(@Nullable SharedKey key) {
    List<byte[]> packets = new ArrayList<>();
    Sender sender = sender(settings(key, 1).content(Content.FILES).redundancy(BLOCKS), packets);
    for (long i = 0; i < PIECES; i++) {
      ByteBuf piece = Unpooled.buffer(2 * FileMessage.PIECE_SIZE);
      FileFormat.writePieceHeader(
          piece, 0, FileName.of("x"), Long.MAX_VALUE >> 8, i * FileMessage.PIECE_SIZE);
      sender.write(
          OutboundMessage.untracked(WarmUp.LOOPBACK, piece.writeZero(FileMessage.PIECE_SIZE)), 0);
    }
    sender.transmit(TimeUnit.MILLISECONDS.toNanos(500), Integer.MAX_VALUE);
    return packets;
  }

  /** A flow of each code, since the sender chooses. */
  static List<byte[]> datagrams(@Nullable SharedKey key) {
    List<byte[]> packets = new ArrayList<>();
    recordDatagrams(settings(key, 1).window(new LinkLoss(0.1, 1), 1e-4), packets);
    recordDatagrams(settings(key, 2).redundancy(BLOCKS), packets);
    var random = new Random(1);
    for (int first = 0; first + REORDER <= packets.size(); first += REORDER) {
      Collections.shuffle(packets.subList(first, first + REORDER), random);
    }
    return packets;
  }

  private static void recordDatagrams(SenderSettings settings, List<byte[]> packets) {
    Sender sender = sender(settings.content(Content.DATAGRAMS).eager(true), packets);
    for (long now = 0; now < DATAGRAMS * DATAGRAM_NANOS; now += DATAGRAM_NANOS) {
      sender.write(
          OutboundMessage.untracked(
              WarmUp.LOOPBACK, Unpooled.wrappedBuffer(new byte[DATAGRAM_SIZE])),
          now);
      sender.transmit(now, Integer.MAX_VALUE);
    }
  }

  private static SenderSettings settings(@Nullable SharedKey key, long flow) {
    return new SenderSettings().key(key).rate(Long.MAX_VALUE).numbering(() -> flow, 0);
  }

  private static Sender sender(SenderSettings settings, List<byte[]> packets) {
    return new Sender(
        settings,
        new Counters(),
        to -> (packet, length) -> packets.add(Arrays.copyOf(packet, length)),
        null);
  }
}
