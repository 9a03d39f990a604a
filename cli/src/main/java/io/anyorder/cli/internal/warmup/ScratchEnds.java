package io.anyorder.cli.internal.warmup;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.service.Input;
import io.anyorder.service.Link;
import io.anyorder.service.Output;
import io.anyorder.service.ReceiveService;
import io.anyorder.service.SendService;
import io.anyorder.service.Service;
import io.anyorder.service.Tunnel;
import io.anyorder.status.Event;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** Starts the services of a warm-up on loopback, and stops them in reverse order. */
final class ScratchEnds implements AutoCloseable {
  static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
  static final Impairments LOSSY = Impairments.builder().loss(0.04).reorder(4).build();

  /** More than the relay loses, so that everything is repaired. */
  private static final double PLANNED_LOSS = 0.1;

  private static final double RISK = 1e-4;
  private static final Duration DATAGRAM_LATENCY = Duration.ofMillis(2);

  /** Long enough for long blocks to fill. */
  private static final Duration BULK_LATENCY = Duration.ofMillis(100);

  /** Small, since a receiver allocates some of its memory at once. */
  private static final long MEMORY_BYTES = 16 << 20;

  private final Deque<Runnable> stops = new ArrayDeque<>();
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

  ReceiveService receiver(Output output) throws IOException, InterruptedException {
    return keep(ReceiveService.on(LOOPBACK, link()).output(output).memory(MEMORY_BYTES).start());
  }

  SendService streamSender(LossyProxy relay, InputStream in) throws IOException {
    Link link = link().adapt(false).latency(BULK_LATENCY);
    return keep(SendService.to(relay.localAddress(), link).input(Input.stream(in)).start());
  }

  /** Returns the address at which the sender takes datagrams. */
  InetSocketAddress udpSender(LossyProxy relay, boolean usesWindow) throws IOException {
    var address = new CompletableFuture<SocketAddress>();
    keep(
        SendService.to(relay.localAddress(), link().adapt(false).window(usesWindow))
            .input(Input.datagrams(LOOPBACK))
            .onEvent(
                event -> {
                  if (event instanceof Event.Listening listening) {
                    address.complete(listening.address());
                  } else if (event instanceof Event.Failed failure) {
                    address.completeExceptionally(failure.cause());
                  }
                })
            .start());
    try {
      return (InetSocketAddress) address.join();
    } catch (CompletionException e) {
      throw new IOException(e);
    }
  }

  /** Starts both ends of a tunnel, and returns the address at which the client takes datagrams. */
  InetSocketAddress tunnelTo(InetSocketAddress target) throws IOException {
    Tunnel server = keep(Tunnel.server(LOOPBACK, target, link()).start());
    InetSocketAddress relay = relay(LOSSY, server.address()).localAddress();
    return keep(Tunnel.client(LOOPBACK, relay, link()).hold(DATAGRAM_LATENCY).start()).address();
  }

  @Override
  public void close() {
    stops.forEach(Runnable::run);
  }

  private Link link() {
    Link link =
        new Link()
            .rate(Long.MAX_VALUE)
            .expectLoss(PLANNED_LOSS)
            .risk(RISK)
            .latency(DATAGRAM_LATENCY);
    return key == null ? link : link.key(key).cipher(cipher);
  }

  private <S extends Service> S keep(S service) {
    stops.push(service::close);
    return service;
  }
}
