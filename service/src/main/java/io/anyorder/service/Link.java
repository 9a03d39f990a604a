package io.anyorder.service;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.send.Asking;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.sender.internal.source.WayBackWatch;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Multicast;
import io.anyorder.transport.internal.socket.Unfragmented;
import io.anyorder.tunnel.internal.session.SessionSettings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A description of a link: its key, its rate and its loss. Both ends need the same key and code. A
 * receiver learns all the rest from the packets.
 *
 * <p>A link beyond loopback needs {@link #key}, or else {@link #noKey}. A service reads its link
 * when it starts.
 */
public final class Link {
  /** Datagrams go in short blocks, where a lower risk costs much, and UDP programs expect loss. */
  private static final double DATAGRAM_RISK = 1e-4;

  /** A ceiling, not a pace: the programs inside a tunnel set that. */
  private static final long TUNNEL_RATE = 1_000_000_000;

  /** Ethernet's. A tunnel can search up to it only if its probes are never fragmented. */
  private static final int TUNNEL_MTU = 1500;

  private @Nullable SharedKey key;
  private boolean allowsNoKey;
  private CipherSuite cipher = CipherSuite.AES;
  private @Nullable MultisetCode code;
  private @Nullable Integer mtu;
  private @Nullable String device;
  private int ttl = Multicast.DEFAULT_TTL;

  // A channel may have its own of these.
  private @Nullable Long rate;
  private @Nullable Double loss;
  private @Nullable Double burst;
  private @Nullable Double risk;
  private @Nullable Redundancy fec;
  private @Nullable Double maxOverhead;
  private @Nullable Duration latency;
  private @Nullable Duration outage;
  private @Nullable Boolean window;
  private @Nullable Boolean adapts;

  /** A link with the defaults: loopback only, 5% loss and 100 Mbit/s. */
  public Link() {}

  /** Encrypts all packets, and accepts only authentic ones. */
  public Link key(SharedKey value) {
    key = requireNonNull(value, "key");
    return this;
  }

  /** Allows addresses beyond loopback without a key. Anyone there can read and send data. */
  public Link noKey() {
    allowsNoKey = true;
    return this;
  }

  /** The cipher for sending with a key. Default {@link CipherSuite#AES}. */
  public Link cipher(CipherSuite suite) {
    cipher = requireNonNull(suite, "cipher");
    return this;
  }

  /** For study: carries every packet as codewords of this code. It excludes a key. */
  public Link code(MultisetCode value) {
    code = requireNonNull(value, "code");
    return this;
  }

  /**
   * The longest IP packet that the path carries: 256 to 65,535 bytes. Default 1280, or up to 1500
   * if a receiver acknowledges them. For a tunnel it is the longest to try, by default 1500 on
   * Linux with epoll.
   */
  public Link mtu(int bytes) {
    mtu = bytes;
    return this;
  }

  /** The network interface for multicast groups. By default the system chooses. */
  public Link multicastInterface(String name) {
    device = requireNonNull(name, "name");
    return this;
  }

  /** The hop limit of multicast packets. Default 1, the local network. */
  public Link multicastTtl(int hops) {
    ttl = hops;
    return this;
  }

  /**
   * Bits a second on the wire, parity included. By default that is 100 million on a one-way link,
   * what the paths carry if the receiver answers, and a billion for a tunnel.
   */
  public Link rate(long bitsPerSecond) {
    rate = bitsPerSecond;
    return this;
  }

  /** The fraction of packets that the link loses, from which parity is derived. Default 0.05. */
  public Link expectLoss(double fraction) {
    loss = fraction;
    return this;
  }

  /** The mean length of a run of losses. Default 1, which means independent losses. */
  public Link expectBurst(double packets) {
    burst = packets;
    return this;
  }

  /** Survives one outage of this length. By default files get what 3% more bytes allow. */
  public Link expectOutage(Duration length) {
    outage = requireNonNull(length, "length");
    return this;
  }

  /** The accepted chance of losing a block. Default 1e-9, or 1e-4 for datagrams. */
  public Link risk(double chance) {
    risk = chance;
    return this;
  }

  /** Sets blocks by hand, whatever the expected loss. A short block keeps all the parity. */
  public Link fec(int dataPackets, int parityPackets) {
    fec = Redundancy.fixed(dataPackets, parityPackets);
    return this;
  }

  /** The most parity, as a fraction of the data. Default none. */
  public Link maxOverhead(double fraction) {
    maxOverhead = fraction;
    return this;
  }

  /** The longest that a message waits for its parity: 0 to 3 s. Default 20 ms. */
  public Link latency(Duration budget) {
    latency = requireNonNull(budget, "budget");
    return this;
  }

  /** Whether to use the sliding-window code, which suits live traffic. Default: for datagrams. */
  public Link window(boolean enabled) {
    window = enabled;
    return this;
  }

  /**
   * Whether to ask for acknowledgements. By default a single receiver is asked, and a group is not.
   */
  public Link adapt(boolean enabled) {
    adapts = enabled;
    return this;
  }

  @Nullable SharedKey key() {
    return key;
  }

  long rateOr(long otherwise) {
    return requireNonNullElse(rate, otherwise);
  }

  /** Applies the rule about keys to the addresses of a setting. */
  void checkKey(boolean hasKey, String setting, List<InetSocketAddress> addresses) {
    if (hasKey && allowsNoKey) {
      throw InvalidSettingException.conflict(
          "key", "no-key", "{key} and {no-key} do not go together; remove one");
    }
    for (InetSocketAddress address : addresses) {
      if (!hasKey && !allowsNoKey && !Hosts.isLoopback(address)) {
        throw InvalidSettingException.of(
            setting,
            "{"
                + setting
                + "} %s is open to other hosts; give both ends {key} FILE, made by 'anyorder keygen"
                + " FILE', or give {no-key} to let anyone on the network read and send data",
            Hosts.asGiven(address));
      }
    }
  }

  Multicast toMulticast(List<InetSocketAddress> used) throws IOException {
    return used.stream().anyMatch(Multicast::isGroup)
        ? Multicast.on(device, ttl)
        : Multicast.DEFAULT;
  }

  ReceiverSettings toReceiver() {
    return new ReceiverSettings().key(key).code(code);
  }

  /**
   * The receiver is asked unless every channel says not to. A carousel is for receivers that come
   * and go, so it asks only if it is told to.
   */
  LinkSettings toSender(List<Link> channels, boolean isCarousel) {
    List<Link> all =
        channels.isEmpty() ? List.of(this) : channels.stream().map(this::overriddenBy).toList();
    Asking.Mode mode = Asking.Mode.NEVER;
    if (all.stream().anyMatch(each -> Boolean.TRUE.equals(each.adapts))) {
      mode = Asking.Mode.ALL;
    } else if (code == null && !isCarousel && all.stream().anyMatch(each -> each.adapts == null)) {
      mode = Asking.Mode.UNICAST;
    }
    boolean asks = mode != Asking.Mode.NEVER;
    LinkSettings usual = LinkSettings.DEFAULT;
    return usual
        .withRate(rateOr(usual.rate()))
        .withMtu(requireNonNullElse(mtu, usual.mtu()))
        .withKey(key, cipher)
        .withCode(code)
        .withAsking(
            new Asking(
                mode,
                WayBackWatch.PATIENCE,
                asks && rate == null,
                asks && mtu == null && Unfragmented.isAvailable()));
  }

  /** A null hold follows the paths' delays. */
  SessionSettings toTunnel(@Nullable Duration hold) {
    Duration budget = requireNonNullElse(latency, FlowSettings.DEFAULT_LATENCY);
    Duration usualHold = Collections.min(List.of(budget.multipliedBy(2), Duration.ofSeconds(1)));
    return new SessionSettings(
        expectedLoss(),
        requireNonNullElse(maxOverhead, Coding.UNLIMITED_OVERHEAD),
        rateOr(TUNNEL_RATE),
        requireNonNullElse(
            mtu, Unfragmented.isAvailable() ? TUNNEL_MTU : LinkSettings.DEFAULT.mtu()),
        budget,
        requireNonNullElse(hold, usualHold),
        cipher,
        hold == null);
  }

  /** The settings of a channel, which takes from this link what it does not set. */
  Link overriddenBy(Link own) {
    if (own.key != null || own.code != null || own.mtu != null) {
      throw InvalidSettingException.of(
          List.of("key", "code", "mtu"), "all channels share {key}, {code} and {mtu}");
    }
    boolean plansOwn = own.loss != null || own.burst != null || own.risk != null;
    var merged = new Link();
    merged.rate = own.rate != null ? own.rate : rate;
    merged.loss = own.loss != null ? own.loss : loss;
    merged.burst = own.burst != null ? own.burst : burst;
    merged.risk = own.risk != null ? own.risk : risk;
    merged.fec = own.fec != null || plansOwn ? own.fec : fec;
    merged.maxOverhead = own.maxOverhead != null ? own.maxOverhead : maxOverhead;
    merged.latency = own.latency != null ? own.latency : latency;
    merged.outage = own.outage != null ? own.outage : outage;
    merged.window = own.window != null ? own.window : window;
    merged.adapts = own.adapts != null ? own.adapts : adapts;
    return merged;
  }

  FlowPlan toPlan(LinkSettings shared, Label label, FlowSettings.Priority priority) {
    if (rateOr(0) > shared.rate()) {
      throw InvalidSettingException.of(
          "rate", "a channel's {rate} caps it, so it cannot be above the link's");
    }
    boolean isDatagrams = label.content() == Content.DATAGRAMS;
    boolean needsBlocks =
        fec != null || shared.codewords() != null || (outage != null && !outage.isZero());
    Coding coding =
        (fec != null ? Coding.of(fec) : planned(isDatagrams ? DATAGRAM_RISK : Coding.DEFAULT_RISK))
            .withWindow(requireNonNullElse(window, isDatagrams && !needsBlocks))
            .withMaxOverhead(requireNonNullElse(maxOverhead, Coding.UNLIMITED_OVERHEAD));
    return new FlowPlan(
        rate == null ? shared : shared.withRate(rate),
        FlowSettings.of(label.content(), coding)
            .withLatency(requireNonNullElse(latency, FlowSettings.DEFAULT_LATENCY))
            .withOutage(outage)
            .withChannel(label.channel())
            .withPriority(priority));
  }

  private LinkLoss expectedLoss() {
    return new LinkLoss(
        requireNonNullElse(loss, Coding.DEFAULT_LOSS.loss()), requireNonNullElse(burst, 1.0));
  }

  private Coding planned(double usualRisk) {
    try {
      return Coding.planned(expectedLoss(), requireNonNullElse(risk, usualRisk));
    } catch (IllegalArgumentException e) {
      // The planner is a library of its own, which knows nothing of settings.
      throw InvalidSettingException.of(List.of("loss", "burst", "risk"), "%s", Text.reason(e));
    }
  }
}
