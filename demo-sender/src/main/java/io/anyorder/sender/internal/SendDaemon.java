package io.anyorder.sender.internal;

import io.anyorder.netty.internal.MultisetEncoder;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.Content;
import io.anyorder.protocol.internal.Counters;
import io.anyorder.protocol.internal.SenderSettings;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.daemon.Destination;
import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.Progress;
import io.anyorder.transport.internal.daemon.Text;
import io.netty.channel.ChannelOption;
import io.netty.channel.WriteBufferWaterMark;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Sends one source as one flow. */
public final class SendDaemon {
  private final SenderSettings settings;
  private final Destination destination;
  private final Source source;
  private final Notices notices;
  private final Counters counters = new Counters();
  private final MultisetEncoder encoder;

  public SendDaemon(
      SenderSettings settings, Destination destination, Source source, Notices notices) {
    this.settings =
        settings
            .copy()
            .content(source.content())
            .eager(source.content() == Content.DATAGRAMS)
            .endsIdleFlows(false);
    this.destination = destination;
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
    InetSocketAddress recipient = destination.address();
    Outbox outbox = new Outbox(recipient, stop, notices);
    // Writes on their way to the event loop count against these marks.
    int mark = (int) Math.max(128 << 10, Math.min(2 << 20, settings.rate() / Byte.SIZE / 20));
    UdpEndpoint endpoint =
        UdpEndpoint.builder()
            .option(ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(mark / 2, mark))
            .bind(
                Destination.localFor(List.of(destination)),
                new Redirect(destination),
                encoder,
                outbox);
    boolean complete;
    try (endpoint) {
      notices.say("sending to " + destination);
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
