package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.SharedKey;
import io.anyorder.testkit.Bottleneck;
import io.anyorder.testkit.Effort;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Inbox;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.Messages;
import io.netty.channel.ChannelFuture;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Writes that succeed only once their peer has verified them. */
@ExtendWith(LeakCheck.class)
class ReliableTest {
  private static final SharedKey KEY = SharedKey.of(Messages.bytes(1, 32));

  private final Link link = new Link();
  private final List<End> ends = new ArrayList<>();
  private final End server = add(End.RECEIVER, MultisetCodec.builder());

  @AfterEach
  void closeAll() {
    ends.stream().filter(end -> end.channel.isOpen()).forEach(End::close);
  }

  @Test
  void twoHundredClientsLoseNothingAtThreePacketsForEachMessage() {
    var lossy = new Bottleneck(1).loss(0.1);
    link.path(lossy);
    List<End> clients =
        IntStream.range(0, 200).mapToObj(i -> add(End.address(100 + i), reliable())).toList();
    List<ChannelFuture> writes = new ArrayList<>();
    for (int second = 0; second < 12; second++) {
      lossy.loss(second == 5 || second == 6 ? 1 : 0.1);
      for (End client : clients) {
        writes.add(client.send(Messages.bytes(second, 100)));
        link.runMillis(5);
      }
    }
    link.runMillis(3000);

    assertThat(writes).allMatch(ChannelFuture::isSuccess);
    assertThat(server.inbox.losses).isEmpty();
    assertThat(
            server.inbox.messages.stream()
                .collect(Collectors.groupingBy(Inbox.Message::sender))
                .values())
        .hasSize(200)
        .allSatisfy(
            messages ->
                assertThat(messages.stream().map(Inbox.Message::body))
                    .containsExactlyElementsOf(
                        IntStream.range(0, 12).mapToObj(i -> Messages.bytes(i, 100)).toList()));
    assertThat(lossy.packets() / 2400.0).isLessThanOrEqualTo(3);
  }

  static IntStream seeds() {
    return IntStream.range(0, Effort.scale(30));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aWriteSucceedsOnlyIfItWasDeliveredAndAlwaysEnds(int seed) {
    var random = new Random(seed);
    End client =
        add(End.SENDER, reliable().window(seed % 3 == 0).expectOutage(Duration.ofSeconds(5)));
    List<End> servers = new ArrayList<>(List.of(server));
    List<ChannelFuture> writes = new ArrayList<>();
    boolean restarts = seed % 2 == 0;
    for (int step = 0; step < 20; step++) {
      link.path(
          random.nextInt(5) == 0
              ? Link.DOWN
              : Link.lossy(step, random.nextDouble() / 4, random.nextInt(100), 30));
      for (int count = random.nextInt(10); count > 0; count--) {
        ByteBuffer body = ByteBuffer.allocate(4 + random.nextInt(1 << random.nextInt(18)));
        writes.add(client.send(body.putInt(writes.size()).array()));
      }
      link.runMillis(random.nextInt(restarts ? 3000 : 700));
      if (restarts && random.nextInt(5) == 0) {
        servers.get(servers.size() - 1).close();
        servers.add(add(End.RECEIVER, MultisetCodec.builder()));
      }
    }
    link.path(Link.CLEAN);
    link.runMillis(60_000);

    List<Integer> delivered =
        servers.stream()
            .flatMap(each -> each.inbox.messages.stream())
            .map(message -> ByteBuffer.wrap(message.body()).getInt())
            .toList();
    assertThat(writes).filteredOn(write -> !write.isDone()).isEmpty();
    assertThat(delivered)
        .containsAll(
            IntStream.range(0, writes.size())
                .filter(i -> writes.get(i).isSuccess())
                .boxed()
                .toList());
    if (!restarts) {
      assertThat(writes).allMatch(ChannelFuture::isSuccess);
      assertThat(delivered).isEqualTo(IntStream.range(0, writes.size()).boxed().toList());
    }
  }

  @Test
  void aSilentPeerFailsItsWritesAndHoldsUpNoOther() {
    End client = add(End.SENDER, reliable());
    List<ChannelFuture> unanswered = new ArrayList<>();
    for (int i = 0; i < 40; i++) {
      unanswered.add(client.write(new byte[1 << 20], End.address(9)));
      client.channel.pipeline().flush();
    }
    link.runMillis(100);
    assertThat(client.channel.isWritable()).isTrue();
    assertThat(unanswered.get(39).cause()).hasMessageContaining("queue to that peer is full");
    ChannelFuture answered = client.send(new byte[100_000]);
    link.runMillis(29_000);
    assertThat(answered.isSuccess()).isTrue();
    assertThat(unanswered.get(0).isDone()).isFalse();
    link.runMillis(6_000);
    assertThat(unanswered.subList(0, 30))
        .allMatch(write -> write.cause() instanceof SocketTimeoutException);
  }

  @Test
  void closingWaitsForTheAnswer() {
    End client = add(End.SENDER, reliable());
    link.path(Link.DOWN);
    ChannelFuture write = client.send(new byte[10]);
    ChannelFuture closed = client.channel.pipeline().close();
    link.runMillis(10_000);
    assertThat(closed.isDone()).isFalse();
    link.path(Link.CLEAN);
    link.runMillis(3_000);
    assertThat(List.of(write, closed)).allMatch(ChannelFuture::isSuccess);
    assertThat(server.inbox.events).containsExactly(FlowEvent.Kind.STARTED, FlowEvent.Kind.ENDED);
  }

  @Test
  void aForgedOrReplayedAcknowledgementConfirmsNothing() {
    End client = add(End.SENDER, reliable());
    List<byte[]> acks = new ArrayList<>();
    List<byte[]> withheld = new ArrayList<>();
    link.path(
        sent ->
            sent.to().equals(End.SENDER) && acks.add(sent.bytes())
                ? new long[] {5}
                : new long[] {4});
    ChannelFuture first = client.send(new byte[10]);
    link.runMillis(500);
    link.path(
        sent ->
            sent.to().equals(End.SENDER) && withheld.add(sent.bytes())
                ? new long[0]
                : new long[] {4});
    ChannelFuture second = client.send(new byte[10]);
    link.runMillis(20);

    acks.forEach(ack -> client.receive(ack, End.RECEIVER));
    for (int at = 0; at < withheld.get(0).length; at++) {
      byte[] altered = withheld.get(0).clone();
      altered[at] ^= 1;
      client.receive(altered, End.RECEIVER);
    }
    assertThat(first.isSuccess()).isTrue();
    assertThat(second.isDone()).isFalse();
    client.receive(withheld.get(0), End.RECEIVER);
    assertThat(second.isSuccess()).isTrue();
  }

  private static MultisetCodec.Builder reliable() {
    return MultisetCodec.builder().reliable(true).latency(Duration.ofMillis(1));
  }

  private End add(InetSocketAddress address, MultisetCodec.Builder builder) {
    ends.add(link.add(address, builder.key(KEY).build()));
    return ends.get(ends.size() - 1);
  }
}
