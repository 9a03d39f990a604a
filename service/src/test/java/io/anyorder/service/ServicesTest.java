package io.anyorder.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.SharedKey;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.SentName;
import io.anyorder.status.Stats;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The three services on loopback, used as a program would use them. */
class ServicesTest {
  private static final InetSocketAddress LOOPBACK = new InetSocketAddress("127.0.0.1", 0);

  private final Link link = new Link().key(SharedKey.generate()).expectLoss(0.2).rate(20_000_000);
  private final BlockingQueue<Event> events = new LinkedBlockingQueue<>();

  @TempDir Path folder;

  @Test
  void eachCallIsSentInTurnAndEachArrivalIsAnEvent() throws Exception {
    try (ReceiveService receiver = receiver().start();
        LossyProxy proxy = lossy(receiver);
        SendService sender = SendService.to(proxy.localAddress(), link).start()) {
      List<CompletableFuture<Outcome>> outcomes = new ArrayList<>();
      for (int i = 0; i < 5; i++) {
        outcomes.add(sender.send(List.of(file("f" + i, 50_000 * i))));
      }

      assertThat(outcomes)
          .map(CompletableFuture::join)
          .containsOnly(new Outcome(true, true, List.of()));
      for (int i = 0; i < 5; i++) {
        Event.FileArrived file = next(Event.FileArrived.class);
        assertThat(file.path()).hasSameBinaryContentAs(folder.resolve(file.name().text()));
      }
      assertThat(sender.stats().get(Metric.FILES_SENT)).isEqualTo(5);
      assertThat(receiver.stats().get(Metric.FILES_RECEIVED)).isEqualTo(5);
      receiver.stop();
      assertThat(receiver.await()).isTrue();
      assertThat(
              sender.stats().get(Counter.PACKETS_RESENT)
                  + receiver.stats().get(Counter.PACKETS_REPAIRED))
          .isPositive();
    }
  }

  @Test
  void aCallThatFailsLeavesTheServiceRunning() throws Exception {
    try (ReceiveService receiver = receiver().start();
        SendService sender = SendService.to(receiver.addresses().get(0), link).start()) {
      Path tree = Files.createDirectory(folder.resolve("tree"));
      Files.createSymbolicLink(tree.resolve("link"), Path.of("nowhere"));

      assertThatThrownBy(sender.send(List.of(folder.resolve("absent")))::join)
          .hasCauseInstanceOf(NoSuchFileException.class);
      Outcome partial = sender.send(List.of(tree)).join();
      assertThat(partial.isComplete()).isFalse();
      assertThat(partial.skipped()).map(file -> file.name().text()).containsExactly("tree/link");
      assertThat(sender.send(List.of(file("f", 1))).join().isComplete()).isTrue();

      assertThat(next(Event.FileLost.class).name().text()).isEqualTo("tree/link");
      receiver.stop();
      assertThat(receiver.await()).isFalse();
      assertThat(receiver.missingFiles("").orElseThrow().names())
          .map(SentName::text)
          .containsExactly("tree/link");
    }
  }

  @Test
  void closingFinishesWhatWasAskedForAndAChannelKeepsItsSettings() throws Exception {
    try (ReceiveService receiver = receiver().start();
        LossyProxy proxy = lossy(receiver)) {
      SendService sender =
          SendService.to(proxy.localAddress(), link)
              .channel("backups", Input.files(List.of()).confirm(true))
              .start();
      CompletableFuture<Outcome> outcome = sender.send("backups", List.of(file("f", 300_000)));
      sender.close();

      assertThat(outcome).isCompletedWithValue(new Outcome(true, true, List.of()));
      assertThat(folder.resolve("inbox/backups/f")).hasSameBinaryContentAs(folder.resolve("f"));
      assertThat(sender.stats().channels())
          .filteredOn(each -> each.get(Metric.FILES_SENT) == 1)
          .map(Stats::name)
          .containsExactly("backups");
      assertThatThrownBy(() -> sender.send("other", List.of())).hasMessageContaining("other");
    }
  }

  @Test
  void aFaultyListenerStopsNothing() throws Exception {
    Consumer<Event> faulty =
        ((Consumer<Event>) events::add)
            .andThen(
                event -> {
                  throw new IllegalStateException("a test's fault");
                });
    try (ReceiveService receiver = receiver().onEvent(faulty).start();
        SendService sender = SendService.to(receiver.addresses().get(0), link).start()) {
      sender.send(List.of(file("a", 1), file("b", 1))).join();

      next(Event.FileArrived.class);
      next(Event.FileArrived.class);
      receiver.stop();
      assertThat(receiver.await()).isTrue();
    }
  }

  @Test
  void aTunnelCarriesItsLargestDatagramInOnePacket() throws Exception {
    try (var target = new DatagramSocket(LOOPBACK);
        var program = new DatagramSocket(LOOPBACK);
        Tunnel server =
            Tunnel.server(LOOPBACK, (InetSocketAddress) target.getLocalSocketAddress(), link)
                .start();
        Tunnel client = Tunnel.client(LOOPBACK, server.address(), link).start()) {
      int size = client.largestDatagram();
      program.send(new DatagramPacket(new byte[size], size, client.address()));

      var arrived = new DatagramPacket(new byte[2 * size], 2 * size);
      target.setSoTimeout(60_000);
      target.receive(arrived);
      assertThat(arrived.getLength()).isEqualTo(size);
      assertThat(server.stats().get(Counter.PACKETS_EXPECTED)).isOne();
    }
  }

  @Test
  void anAddressBeyondLoopbackNeedsAKeyOrItsWaiver() {
    var far = InetSocketAddress.createUnresolved("192.0.2.7", 9);
    Map<String, Consumer<Link>> checks =
        Map.of(
            "to", each -> SendService.to(far, each).check(),
            "listen", each -> ReceiveService.on(far, each).output(Output.folder(folder)).check());

    checks.forEach(
        (setting, check) -> {
          assertInvalid(() -> check.accept(new Link()), "", setting);
          check.accept(new Link().noKey());
          check.accept(link);
        });
    assertInvalid(() -> Tunnel.client(LOOPBACK, far, new Link()).check(), "", "to");
    assertInvalid(() -> Tunnel.server(far, LOOPBACK, new Link()).check(), "", "listen");
  }

  @Test
  void aMistakeNamesItsSettingAndItsChannel() {
    Input fixed = Input.dropFolder(folder).link(new Link().fec(4, 4));
    assertInvalid(() -> SendService.to(LOOPBACK, new Link().mtu(100)).check(), "", "mtu");
    assertInvalid(
        () ->
            SendService.to(LOOPBACK, link)
                .channel("a", Input.dropFolder(folder).passes(Input.FOREVER))
                .check(),
        "a",
        "passes");
    assertInvalid(
        () -> SendService.to(LOOPBACK, link).channel("a", fixed).channel("b", fixed).check(),
        "b",
        "watch");
    assertInvalid(() -> receiver().memory(1).check(), "", "memory");

    SendService.Builder absent =
        SendService.to(LOOPBACK, link).channel("a", Input.dropFolder(folder.resolve("absent")));
    assertThatThrownBy(absent::start)
        .isInstanceOfSatisfying(
            UnusableSettingException.class,
            e -> assertThat(List.of(e.channel(), e.setting())).containsExactly("a", "watch"));
  }

  private static void assertInvalid(Runnable call, String channel, String... settings) {
    assertThatThrownBy(call::run)
        .isInstanceOfSatisfying(
            InvalidSettingException.class,
            e -> {
              assertThat(e.settings()).containsExactly(settings);
              assertThat(e.channel()).isEqualTo(channel);
              assertThat(e.getMessage()).doesNotContain("--", "{");
            });
  }

  private ReceiveService.Builder receiver() {
    return ReceiveService.on(LOOPBACK, link)
        .memory(16 << 20)
        .output(Output.folder(folder.resolve("inbox")))
        .onEvent(events::add);
  }

  private static LossyProxy lossy(ReceiveService receiver) throws IOException {
    return LossyProxy.builder()
        .impairments(Impairments.builder().loss(0.1).build())
        .seed(1)
        .start(receiver.addresses().get(0));
  }

  private Path file(String name, int size) throws IOException {
    byte[] bytes = new byte[size];
    new SplittableRandom(size).nextBytes(bytes);
    return Files.write(folder.resolve(name), bytes);
  }

  private <E extends Event> E next(Class<E> kind) throws InterruptedException {
    Event event = events.take();
    return kind.isInstance(event) ? kind.cast(event) : next(kind);
  }
}
