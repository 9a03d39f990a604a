package io.anyorder.cli.internal.warmup;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.Egress;
import io.anyorder.common.internal.status.Events;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.ReceiveDaemon;
import io.anyorder.receiver.internal.ReceiveOptions;
import io.anyorder.receiver.internal.Targets;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.StandardOutput;
import io.anyorder.receiver.internal.output.Store;
import io.anyorder.receiver.internal.output.StoreTarget;
import io.anyorder.receiver.internal.output.Target;
import io.anyorder.receiver.internal.output.UdpTarget;
import io.anyorder.sender.internal.SendDaemon;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.sender.internal.source.UdpSource;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.internal.socket.Multicast;
import io.anyorder.tunnel.internal.TunnelClient;
import io.anyorder.tunnel.internal.TunnelServer;
import io.anyorder.tunnel.internal.UplinkSettings;
import io.anyorder.tunnel.internal.session.SessionSettings;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Starts the daemons of a warm-up on loopback, and stops them in reverse order. They are silent.
 */
final class ScratchEnds implements AutoCloseable {
  static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  static final Impairments LOSSY = Impairments.builder().loss(0.04).reorder(4).build();

  /** More than the relay loses, so that everything is repaired. */
  private static final LinkLoss PLANNED_LOSS = new LinkLoss(0.1, 1);

  private static final double RISK = 1e-4;
  private static final Duration DATAGRAM_LATENCY = Duration.ofMillis(2);

  /** Long enough for long blocks to fill. */
  private static final Duration BULK_LATENCY = Duration.ofMillis(100);

  private static final Egress EGRESS = new Egress(null, 0, Multicast.DEFAULT);
  private static final long QUEUE_BYTES = 4 << 20;
  private static final long MEMORY_BYTES = 4 * QUEUE_BYTES;

  private interface Stop {
    void run() throws IOException, InterruptedException;
  }

  private final Deque<Stop> stops = new ArrayDeque<>();
  private final @Nullable SharedKey key;
  private final CipherSuite cipher;

  ScratchEnds(boolean isKeyed, CipherSuite cipher) {
    key = isKeyed ? SharedKey.generate() : null;
    this.cipher = cipher;
  }

  LossyProxy relay(Impairments impairments, InetSocketAddress target) throws IOException {
    LossyProxy relay = LossyProxy.builder().impairments(impairments).start(target);
    stops.push(relay::close);
    return relay;
  }

  LossyProxy relayTo(ReceiveDaemon receiver) throws IOException {
    return relay(LOSSY, receiver.sockets().endpoints().get(0).localAddress());
  }

  ReceiveDaemon discardingReceiver() throws IOException, InterruptedException {
    return receiver(
        new StoreTarget() {
          @Override
          public MemoryPlan planMemory(long cap) {
            return new MemoryPlan(QUEUE_BYTES, QUEUE_BYTES, 0, 0);
          }

          @Override
          public Store openStore(long backlog, ReceiveStatus status, Counters counters) {
            return new StandardOutput(OutputStream.nullOutputStream(), status);
          }
        });
  }

  ReceiveDaemon udpReceiver(InetSocketAddress target) throws IOException, InterruptedException {
    return receiver(new UdpTarget(destination(target), EGRESS));
  }

  /** The caller runs the sender. */
  SendDaemon sender(LossyProxy relay, boolean usesWindow, Source source) throws IOException {
    LinkSettings link = LinkSettings.DEFAULT.withKey(key, cipher).withRate(Long.MAX_VALUE);
    FlowSettings flow =
        FlowSettings.of(source.content(), Coding.planned(PLANNED_LOSS, RISK).withWindow(usesWindow))
            .withLatency(source.content() == Content.DATAGRAMS ? DATAGRAM_LATENCY : BULK_LATENCY);
    return new SendDaemon(
        new FlowPlan(link, flow),
        List.of(destination(relay.localAddress())),
        EGRESS,
        source,
        Notices.NONE);
  }

  /** Runs a sender on a thread of its own, and returns the address at which it takes datagrams. */
  InetSocketAddress udpSender(LossyProxy relay, boolean usesWindow) throws IOException {
    var address = new CompletableFuture<InetSocketAddress>();
    var source = new UdpSource(LOOPBACK, Multicast.DEFAULT, address::complete, Notices.NONE);
    SendDaemon sender = sender(relay, usesWindow, source);
    var stop = new CompletableFuture<Void>();
    Runnable run =
        () -> {
          try {
            sender.run(stop);
          } catch (IOException | InterruptedException | RuntimeException e) {
            address.completeExceptionally(e);
          }
        };
    var thread = new Thread(run, "anyorder-warm-up");
    thread.start();
    stops.push(
        () -> {
          stop.complete(null);
          thread.join();
        });
    try {
      return address.join();
    } catch (CompletionException e) {
      throw new IOException(e);
    }
  }

  /** Starts both ends of a tunnel, and returns the address at which the client takes datagrams. */
  InetSocketAddress tunnelTo(InetSocketAddress target) throws IOException {
    Map<String, SharedKey> keys = key == null ? Map.of() : Map.of("scratch", key);
    var server =
        new TunnelServer(
            LOOPBACK, destination(target), Long.MAX_VALUE, keys, Notices.NONE, Events.NONE);
    stops.push(server::close);
    Destination relay = destination(relay(LOSSY, server.address()).localAddress());
    var settings =
        new SessionSettings(
            PLANNED_LOSS,
            RISK,
            1,
            Long.MAX_VALUE,
            1280,
            DATAGRAM_LATENCY,
            DATAGRAM_LATENCY,
            cipher,
            false);
    var client =
        new TunnelClient(
            LOOPBACK,
            List.of(new UplinkSettings("", relay, false)),
            settings,
            keys,
            Notices.NONE,
            Events.NONE);
    stops.push(client::close);
    return client.address();
  }

  @Override
  public void close() {
    for (Stop stop : stops) {
      try {
        stop.run();
      } catch (IOException incomplete) {
        // A receiver complains of the file that the warm-up left unfinished.
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private ReceiveDaemon receiver(Target target) throws IOException, InterruptedException {
    var codec = new ReceiverSettings().key(key);
    var options =
        new ReceiveOptions(
            List.of(LOOPBACK),
            Multicast.DEFAULT,
            Targets.of(target),
            codec,
            MEMORY_BYTES,
            false,
            null,
            Events.NONE,
            null);
    var receiver = new ReceiveDaemon(options, Notices.NONE);
    // A receiver works from its construction on, so a run that is already stopped only ends it.
    stops.push(() -> receiver.run(CompletableFuture.completedFuture(null)));
    return receiver;
  }

  private Destination destination(InetSocketAddress address) throws UnknownHostException {
    var destination = new Destination(address, null, Notices.NONE);
    stops.push(destination::close);
    return destination;
  }
}
