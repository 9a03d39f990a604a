package io.anyorder.sender.internal;

import io.anyorder.netty.internal.MultisetEncoder;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.Content;
import io.anyorder.protocol.internal.Counters;
import io.anyorder.protocol.internal.SenderSettings;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.daemon.Destination;
import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.PathCounters;
import io.anyorder.transport.internal.daemon.Progress;
import io.anyorder.transport.internal.daemon.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.channel.ChannelOption;
import io.netty.channel.WriteBufferWaterMark;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Sends one source as one flow. */
public final class SendDaemon {
  private final SenderSettings settings;
  private final List<Destination> destinations;
  private final Multicast multicast;
  private final Spreader spreader;
  private final Source source;
  private final Notices notices;
  private final Counters counters = new Counters();
  private final MultisetEncoder encoder;

  public SendDaemon(
      SenderSettings settings, Destination destination, Source source, Notices notices) {
    this(settings, List.of(destination), Multicast.DEFAULT, source, notices);
  }

  /** Spreads the flow over one path for each destination. */
  public SendDaemon(
      SenderSettings settings,
      List<Destination> destinations,
      Multicast multicast,
      Source source,
      Notices notices) {
    this.settings =
        settings
            .copy()
            .content(source.content())
            .eager(source.content() == Content.DATAGRAMS)
            .endsIdleFlows(false);
    this.destinations = List.copyOf(destinations);
    this.multicast = multicast;
    spreader = new Spreader(destinations, notices);
    this.source = source;
    this.notices = notices;
    encoder = new MultisetEncoder(this.settings, counters);
  }

  /**
   * Runs until the source ends, or until {@code stop} completes and what was read has left.
   *
   * @return whether everything was sent
   */
  public boolean run(CompletableFuture<?> stop) throws IOException, InterruptedException {
    if (source.content() == Content.DATAGRAMS) {
      WarmUp.run(settings);
    }
    // To the encoder this only names the flow: the spreader addresses each packet.
    InetSocketAddress recipient = destinations.get(0).address();
    Outbox outbox = new Outbox(recipient, stop, notices);
    // Writes on their way to the event loop count against these marks.
    int mark = (int) Math.max(128 << 10, Math.min(2 << 20, settings.rate() / Byte.SIZE / 20));
    UdpEndpoint endpoint =
        UdpEndpoint.builder()
            .option(ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(mark / 2, mark))
            .bind(localAddress(), spreader, encoder, new ReportReader(encoder), outbox);
    boolean complete;
    try (endpoint) {
      for (Destination destination : destinations) {
        if (Multicast.isGroup(destination.address())) {
          multicast.aim(endpoint.channel(), destination.address());
        }
        notices.say("sending to " + destination);
      }
      endpoint.channel().eventLoop().execute(() -> encoder.open(recipient));
      try {
        complete = source.run(outbox);
      } catch (IOException | RuntimeException e) {
        // An end marker would tell the receiver that it has the whole input.
        outbox.awaitSent();
        endpoint.channel().pipeline().remove(encoder);
        throw e;
      }
    }
    long errors = counters.get(Counter.SEND_ERRORS);
    if (errors > 0) {
      notices.warn(Text.count(errors, "packet") + " could not be sent");
    }
    return complete && errors == 0;
  }

  /** Multicast options hold for one address family, so a group decides that of the socket. */
  private InetSocketAddress localAddress() {
    List<InetSocketAddress> addresses = destinations.stream().map(Destination::address).toList();
    InetSocketAddress group = addresses.stream().filter(Multicast::isGroup).findAny().orElse(null);
    if (group == null) {
      return Destination.localFor(destinations);
    }
    if (addresses.stream().anyMatch(other -> Addresses.isIpv6(other) != Addresses.isIpv6(group))) {
      throw new IllegalArgumentException(
          "with a multicast group, every --to must be IPv4, or every one IPv6");
    }
    return Addresses.localFor(group);
  }

  /** The counters of each destination, in their order. */
  public List<PathCounters> paths() {
    return spreader.counters();
  }

  public Counters counters() {
    return counters;
  }

  public Source source() {
    return source;
  }

  public Progress progress() {
    return source.progress(counters.get(Counter.MESSAGE_BYTES_SENT));
  }
}
