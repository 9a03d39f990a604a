package io.anyorder.receiver.internal;

import static io.anyorder.receiver.internal.FileMessages.checkpoint;
import static io.anyorder.receiver.internal.FileMessages.smallFile;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.FolderOptions;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.status.SentName;
import io.anyorder.status.Stats;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class ReceiveDaemonTest {
  private static final InetSocketAddress ANY_PORT = new InetSocketAddress("127.0.0.1", 0);

  private final List<Event> events = new CopyOnWriteArrayList<>();
  private final CompletableFuture<Void> stop = new CompletableFuture<>();
  private final Sender sender = new Sender(LinkSettings.DEFAULT, new Counters(), null);
  private final long startedAt = System.nanoTime();
  private ReceiveDaemon daemon;
  private FutureTask<Boolean> run;

  @TempDir Path folder;

  @AfterEach
  void stopDaemon() throws Exception {
    stop.complete(null);
    if (run != null) {
      run.get();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void onceTakesBothFlowsOfADropFolderAndNoOther(boolean toFolder) throws Exception {
    var out = new ByteArrayOutputStream();
    start(toFolder ? inbox() : new OutputSettings.Stream(out));
    try (var socket = new DatagramSocket(ANY_PORT);
        var otherSocket = new DatagramSocket(ANY_PORT)) {
      OutboundFlow small = open(socket, "");
      OutboundFlow large = open(socket, "");
      sendFile(small, 0, "a");
      sendUntil(() -> filesReceived() == 1);
      sendFile(large, 0, "B");
      sendUntil(() -> filesReceived() == 2);

      sendFile(open(otherSocket, ""), 0, "another port");
      sendFile(open(socket, "other"), 0, "another label");
      sendUntil(() -> warnings(Problem.SECOND_SENDER) == 2);

      small.end();
      sendUntil(() -> daemon.stats().get(Counter.FLOWS_ENDED) == 1);
      // Longer than the daemon lingers once it takes its sender to be done.
      long lingeredAt = now() + TimeUnit.MILLISECONDS.toNanos(1200);
      sendUntil(() -> now() > lingeredAt);
      assertThat(run).isNotDone();

      sendFile(large, 1, "C");
      large.end();
      sendUntil(run::isDone);
    }
    assertThat(run.get()).as("%s", events).isTrue();
    assertThat(filesReceived()).isEqualTo(3);
    assertThat(out).hasToString(toFolder ? "" : "aBC");
  }

  @Test
  void aLostFileIsInTheEventsTheStatsAndTheMissingFiles() throws Exception {
    start(inbox());
    try (var socket = new DatagramSocket(ANY_PORT)) {
      OutboundFlow flow = open(socket, "");
      write(flow, FileMessages.piece(0, "half", 0, 2));
      flow.sendControlMessage(checkpoint(1), failure -> {});
      flow.end();
      sendUntil(run::isDone);
    }
    assertThat(run.get()).isFalse();
    assertThat(events)
        .filteredOn(Event.FileLost.class::isInstance)
        .extracting(event -> ((Event.FileLost) event).path())
        .containsExactly(folder.resolve("file-0"));
    assertThat(daemon.missingFiles("").orElseThrow().names().map(SentName::text))
        .containsExactly("file-0");
    Stats stats = daemon.stats();
    assertThat(stats.channels()).extracting(Stats::name).containsExactly("");
    for (Stats each : List.of(stats, stats.channels().get(0))) {
      assertThat(each.metrics())
          .containsEntry(Metric.FILES_UNRECOVERED, 1L)
          .containsEntry(Metric.INCOMPLETE, 1L)
          .containsEntry(Metric.FAILED, 0L);
    }
    assertThat(stats.paths().get(0).get(Counter.PACKETS_RECEIVED)).isPositive();
    assertThat(stats.counters()).doesNotContainKeys(Counter.PACKETS_SENT, Counter.COVER_BYTES_SENT);
  }

  @Test
  void datagramsAreSentOn() throws Exception {
    try (var socket = new DatagramSocket(ANY_PORT);
        var program = new DatagramSocket(ANY_PORT);
        var to =
            new Destination(
                (InetSocketAddress) program.getLocalSocketAddress(), null, Status.silent())) {
      start(new OutputSettings.Datagrams(to));
      OutboundFlow flow = open(socket, Content.DATAGRAMS, "");
      write(flow, Unpooled.wrappedBuffer(new byte[7]));
      sendUntil(() -> daemon.stats().get(Metric.BYTES_DELIVERED) == 7);
      var datagram = new DatagramPacket(new byte[100], 100);
      program.setSoTimeout(30_000);
      program.receive(datagram);
      assertThat(datagram.getLength()).isEqualTo(7);
      flow.end();
      sendUntil(run::isDone);
    }
    assertThat(run.get()).as("%s", events).isTrue();
  }

  @Test
  void aTimeoutMayBeSetWhileItRuns() throws Exception {
    start(inbox());
    daemon.timeOutAfter(Duration.ofMillis(100));
    assertThat(run.get()).isFalse();
    assertThat(events)
        .contains(
            new Event.DataLost(
                "", Problem.SILENT_SENDER, 0, "", "timed out: no valid packet for 0.1 s"));
  }

  @Test
  void anOutputThatCannotBeOpenedNamesItsChannel() throws Exception {
    Path file = Files.createFile(folder.resolve("file"));
    var output = new OutputSettings.Folder(file.resolve("below"), FolderOptions.DEFAULTS);
    assertThatThrownBy(() -> new ReceiveDaemon(options("logs", output), Status.silent()))
        .isInstanceOfSatisfying(
            OutputException.class, e -> assertThat(e.channel()).isEqualTo("logs"))
        .hasCauseInstanceOf(IOException.class);
  }

  private OutputSettings inbox() {
    return new OutputSettings.Folder(folder, FolderOptions.DEFAULTS);
  }

  private static ReceiveOptions options(String channel, OutputSettings output) {
    return new ReceiveOptions(
        List.of(ANY_PORT),
        Multicast.DEFAULT,
        Map.of(channel, output),
        new ReceiverSettings(),
        16 << 20,
        true,
        null);
  }

  private void start(OutputSettings output) throws Exception {
    daemon = new ReceiveDaemon(options("", output), new Status(events::add));
    run = new FutureTask<>(() -> daemon.run(stop));
    new Thread(run).start();
  }

  private OutboundFlow open(DatagramSocket socket, String channel) {
    return open(socket, Content.FILES, channel);
  }

  private OutboundFlow open(DatagramSocket socket, Content content, String channel) {
    Route route =
        (packet, length) -> {
          try {
            socket.send(new DatagramPacket(packet, length, daemon.addresses().get(0)));
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        };
    Peer peer =
        new Peer(LinkSettings.DEFAULT.rate())
            .addPath(new io.anyorder.protocol.internal.link.Path(route, 0));
    Coding coding = Coding.planned(Coding.DEFAULT_LOSS, Coding.DEFAULT_RISK);
    return sender.open(FlowSettings.of(content, coding).withChannel(channel), peer, now());
  }

  /** Announces it as a drop folder does. */
  private void sendFile(OutboundFlow flow, long index, String text) {
    write(flow, smallFile(index, text));
    flow.sendControlMessage(checkpoint(index + 1, Manifest.Flag.MORE), failure -> {});
  }

  private void write(OutboundFlow flow, ByteBuf message) {
    flow.write(OutboundMessage.of(message, failure -> {}), now());
  }

  private void sendUntil(BooleanSupplier isDone) throws InterruptedException {
    while (!isDone.getAsBoolean()) {
      sender.transmit(now(), Integer.MAX_VALUE);
      Thread.sleep(2);
    }
  }

  private long now() {
    return System.nanoTime() - startedAt;
  }

  private long filesReceived() {
    return daemon.stats().get(Metric.FILES_RECEIVED);
  }

  private long warnings(Problem problem) {
    return events.stream()
        .filter(event -> event instanceof Event.Warning warning && warning.problem() == problem)
        .count();
  }
}
