package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** What the flows of one sender share: the code, spare arrays, and the way out past the pacer. */
final class Transmitter {
  private static final int IPV4_OVERHEAD = 28;
  private static final int MAX_SPARE_BYTES = 16 << 20;
  private static final int MAX_SENT_BLOCKS = 4;

  /** The datagrams of a multiset code are so small that their number overruns a receiver first. */
  private static final int MAX_SYMBOLS_PER_SECOND = 20_000;

  final @Nullable Workers workers;
  final Header header = new Header();
  final Counters counters;
  final Pacer pacer;

  private final SenderSettings settings;
  private final Checksum checksum = new Checksum();
  private final @Nullable Aead aead;
  private final ArrayDeque<byte[]> spareShards = new ArrayDeque<>();
  private final ArrayDeque<OutboundBlock> sentBlocks = new ArrayDeque<>();
  private final int shardSize;
  private final int leastCharge;
  private final byte[] packet;

  Transmitter(SenderSettings settings, Counters counters, @Nullable Workers workers) {
    this.workers = workers;
    this.settings = settings;
    this.counters = counters;
    aead = settings.key == null ? null : Aead.of(settings.cipher);
    pacer = new Pacer(settings.bitsPerSecond);
    shardSize = BlockCode.padded(settings.symbolSize());
    packet = new byte[settings.mtu];
    long share = settings.bitsPerSecond / Byte.SIZE / MAX_SYMBOLS_PER_SECOND;
    leastCharge = settings.codewords == null ? 0 : (int) Math.min(Integer.MAX_VALUE, share);
  }

  Sealer sealerFor(long flow) {
    SharedKey key = settings.key;
    return key == null ? checksum : new KeyedSealer(key, settings, requireNonNull(aead), flow);
  }

  /** An array for one symbol, with stale contents. */
  byte[] takeShard() {
    byte[] shard = spareShards.pollLast();
    return shard != null ? shard : new byte[shardSize];
  }

  /** Lends a block that is about to begin the tables of one that has left, if there is one. */
  void equip(OutboundBlock block) {
    OutboundBlock sent = sentBlocks.pollLast();
    if (sent != null) {
      block.reuseTablesOf(sent);
    }
  }

  void recycle(OutboundBlock block) {
    block.release(this::giveShard);
    if (sentBlocks.size() < MAX_SENT_BLOCKS) {
      sentBlocks.addLast(block);
    }
  }

  private void giveShard(byte[] shard) {
    if ((long) spareShards.size() * shardSize < MAX_SPARE_BYTES) {
      spareShards.addLast(shard);
    }
  }

  Carrier carrierFor(
      long flow, Route route, InetSocketAddress recipient, @Nullable Adapter adapter) {
    boolean ipv4 = recipient.getAddress() instanceof Inet4Address;
    int overhead = ipv4 ? IPV4_OVERHEAD : SenderSettings.IP_OVERHEAD;
    Carrier wire =
        (datagram, length, now) -> {
          pacer.spend(Math.max(length + overhead, leastCharge), now);
          if (adapter != null) {
            adapter.datagramSent(length + overhead, now);
          }
          counters.increment(Counter.PACKETS_SENT);
          counters.add(Counter.BYTES_SENT, length);
          route.send(datagram, length);
        };
    CodewordFormat format = settings.codewords;
    return format == null ? wire : new CodewordCarrier(format, flow, wire);
  }

  /** Sends a symbol under {@link #header}. */
  void send(Carrier carrier, Sealer sealer, byte[] symbol, int length, long now) {
    header.write(packet);
    counters.add(Counter.PARITY_PACKETS_SENT, header.parity ? 1 : 0);
    carrier.carry(packet, sealer.seal(packet, header.size(), symbol, length), now);
  }
}
