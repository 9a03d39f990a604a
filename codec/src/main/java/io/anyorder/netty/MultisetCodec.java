package io.anyorder.netty;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.netty.internal.MultisetDecoder;
import io.anyorder.netty.internal.MultisetEncoder;
import io.anyorder.netty.internal.NettyVersions;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.Asking;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Limits;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInboundHandler;
import io.netty.channel.ChannelOutboundHandler;
import io.netty.channel.CombinedChannelDuplexHandler;
import io.netty.channel.socket.DatagramPacket;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Makes a datagram channel survive loss, reordering, duplication and corruption, with no need for a
 * way back.
 *
 * <pre>{@code
 * pipeline.addLast(MultisetCodec.builder().expectLoss(0.10).build(), yourHandler);
 * }</pre>
 *
 * <p>{@link DatagramPacket}s of 0 to {@link #MAX_MESSAGE_SIZE} bytes go in and come out, to and
 * from any number of peers; a bare {@link ByteBuf} may be written on a connected channel. A loss
 * that could not be repaired arrives as a {@link LossEvent}. The two ends must agree on a key and
 * on a multiset code, if they use one, and on nothing else. A receiver sends nothing but the
 * acknowledgements that an adapting or reliable sender asks for.
 *
 * <p>A write's future completes when its packets, parity included, have left, or with {@link
 * Builder#reliable} when the peer has verified it. {@link Channel#isWritable} turns false while
 * messages queue behind the rate limit, and closing the channel first sends them all. An instance
 * serves one channel.
 */
public final class MultisetCodec
    extends CombinedChannelDuplexHandler<ChannelInboundHandler, ChannelOutboundHandler> {
  /** The longest message: 16 MiB. */
  public static final int MAX_MESSAGE_SIZE = Limits.MAX_MESSAGE_SIZE;

  private final Counters counters = new Counters();
  private final MultisetDecoder decoder;

  MultisetCodec(FlowPlan sending, ReceiverSettings receiving) {
    decoder = new MultisetDecoder(receiving, counters, PipelineDelivery::new);
    MultisetEncoder encoder = new MultisetEncoder(sending, counters);
    decoder.passRepliesTo(encoder);
    init(decoder, encoder);
  }

  /** A builder with the defaults: 5% loss, ordered delivery, 100 Mbit/s. */
  public static Builder builder() {
    return new Builder();
  }

  /** A counter's value so far. Any thread may ask. */
  public long count(Counter counter) {
    return counters.get(counter);
  }

  /** The bytes now held against {@link Builder#memory}. Any thread may ask. */
  public long bufferedBytes() {
    return decoder.bufferedBytes();
  }

  /** The settings of a codec. One builder can build many. */
  public static final class Builder {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    /** An adapting codec promises no delivery, so it soon goes on without answers. */
    private static final Duration ADAPTING_PATIENCE = Duration.ofSeconds(5);

    private double loss = Coding.DEFAULT_LOSS.loss();
    private double burst = 1;
    private double risk = Coding.DEFAULT_RISK;
    private @Nullable Redundancy redundancy;
    private boolean fixed;
    private boolean adapts;
    private boolean isReliable;
    private boolean window;
    private LinkSettings link = LinkSettings.DEFAULT;
    private FlowSettings flow =
        FlowSettings.of(Content.MESSAGES, Coding.of(Redundancy.fixed(1, 0)));
    private final ReceiverSettings receiving = new ReceiverSettings();

    private Builder() {}

    /** The fraction of packets that the link loses, from which parity is derived. Default 0.05. */
    public Builder expectLoss(double fraction) {
      if (!(fraction >= 0 && fraction < 1)) {
        throw new IllegalArgumentException(
            "loss is a fraction from 0 to below 1, such as 0.05, not " + fraction);
      }
      loss = fraction;
      return replan();
    }

    /** The mean length of a run of losses. Default 1, which means independent losses. */
    public Builder expectBurst(double packets) {
      burst = packets;
      return replan();
    }

    /**
     * Lets messages survive one outage of this length, on top of the expected loss: 0 to 10
     * minutes. It costs at least a quarter more bytes, and closing takes that much longer. With
     * {@link #reliable} it is only the timeout. Default none.
     */
    public Builder expectOutage(Duration length) {
      flow = flow.withOutage(requireNonNull(length, "length"));
      return this;
    }

    /** The accepted chance that a block cannot be decoded on the expected link. Default 1e-9. */
    public Builder risk(double chance) {
      risk = chance;
      return replan();
    }

    /** Sets blocks by hand, whatever the expected loss. A short block keeps all the parity. */
    public Builder fec(int dataPackets, int parityPackets) {
      redundancy = Redundancy.fixed(dataPackets, parityPackets);
      fixed = true;
      return this;
    }

    /**
     * Asks receivers for acknowledgements. While they come, it finds each path's rate up to {@link
     * #rate}, resends what is lost, and plans little parity. {@link #expectLoss} applies while none
     * come. Default false.
     */
    public Builder adapt(boolean enabled) {
      adapts = enabled;
      return this;
    }

    /**
     * Has a write succeed only when its peer has verified the message. Lost packets go again, and
     * blocks get no parity. A write fails once its peer has been silent for 30 s, or for {@link
     * #expectOutage}. The peer needs no setting. Default false.
     */
    public Builder reliable(boolean enabled) {
      isReliable = enabled;
      return this;
    }

    /**
     * Sends with the sliding-window code, which repairs a loss sooner and for fewer bytes when
     * messages must not wait. It goes with neither {@link #fec}, {@link #expectOutage} nor {@link
     * #code}. Default false.
     */
    public Builder window(boolean enabled) {
      window = enabled;
      return this;
    }

    /** The most parity for a block, as a fraction of its data, whatever the risk. Default none. */
    public Builder maxOverhead(double fraction) {
      flow = flow.withCoding(flow.coding().withMaxOverhead(fraction));
      return this;
    }

    /** Never sends an acknowledgement, even to a sender that asks. Default false. */
    public Builder silent(boolean enabled) {
      receiving.silent(enabled);
      return this;
    }

    /** The longest that a message waits for its block to close: 0 to 3 s. Default 20 ms. */
    public Builder latency(Duration budget) {
      flow = flow.withLatency(budget);
      return this;
    }

    /** Bits a second on the wire to all peers together, parity included. Default 100 million. */
    public Builder rate(long bitsPerSecond) {
      link = link.withRate(bitsPerSecond);
      return this;
    }

    /** The longest IP packet that the path carries: 256 to 65,535 bytes. Default 1280. */
    public Builder mtu(int bytes) {
      link = link.withMtu(bytes);
      return this;
    }

    /** When messages are passed on. Default {@link Delivery#ORDERED}. */
    public Builder delivery(Delivery delivery) {
      receiving.delivery(delivery);
      flow = flow.withEager(delivery == Delivery.EAGER);
      return this;
    }

    /** How long a gap may go without progress before it is reported as lost. Default 2 s. */
    public Builder gapWait(Duration wait) {
      receiving.gapWait(wait);
      return this;
    }

    /**
     * The cap on receive memory for all peers. Default 256 MiB, or half the heap if that is less.
     */
    public Builder memory(long bytes) {
      receiving.memory(bytes);
      return this;
    }

    /** Encrypts all packets, and accepts only authentic ones. Every peer needs the same key. */
    public Builder key(SharedKey key) {
      link = link.withKey(requireNonNull(key, "key"), link.cipher());
      receiving.key(key);
      return this;
    }

    /** The cipher for sending with a key. Default {@link CipherSuite#AES}. */
    public Builder cipher(CipherSuite suite) {
      link = link.withKey(link.key(), suite);
      return this;
    }

    /**
     * For study: carries every packet as codewords of this code, one symbol to a datagram. It costs
     * tens to hundreds of bytes for each byte, needs the same code at both ends, and excludes a
     * key.
     */
    public Builder code(MultisetCode code) {
      link = link.withCode(requireNonNull(code, "code"));
      receiving.code(code);
      return this;
    }

    /**
     * Builds a codec for one channel.
     *
     * @throws IllegalArgumentException if no block can meet the risk on the expected link
     * @throws IllegalStateException if the class path mixes Netty 4.1 and 4.2
     */
    public MultisetCodec build() {
      NettyVersions.check();
      if (redundancy == null) {
        redundancy = Redundancy.planned(loss, burst, risk);
      }
      double maxOverhead = flow.coding().maxOverhead();
      var coding = new Coding(redundancy, new LinkLoss(loss, burst), risk, window, maxOverhead);
      FlowSettings sending = flow.withCoding(coding);
      Asking asking =
          adapts ? new Asking(Asking.Mode.ALL, ADAPTING_PATIENCE, false, false) : Asking.NEVER;
      if (isReliable) {
        asking =
            new Asking(
                Asking.Mode.INSISTING, requireNonNullElse(flow.outage(), TIMEOUT), false, false);
        sending = sending.withOutage(null);
      }
      return new MultisetCodec(new FlowPlan(link.withAsking(asking), sending), receiving.copy());
    }

    private Builder replan() {
      redundancy = fixed ? redundancy : null;
      return this;
    }
  }
}
