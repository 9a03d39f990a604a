package io.anyorder.protocol.internal.block;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Long blocks are coded elsewhere, and the state machines carry on meanwhile. */
class WorkersTest implements Workers, FlowSink {
  private static final InetSocketAddress PEER = End.RECEIVER;
  private static final long SECOND = 1_000_000_000;

  private final Deque<Runnable> jobs = new ArrayDeque<>();
  private final List<Long> delivered = new ArrayList<>();
  private final List<Packet> sent = new ArrayList<>();
  private final Counters counters = new Counters();
  private final Receiver receiver = receiver(new ReceiverSettings());
  private long now;

  @Override
  public void submit(Runnable work, LongConsumer done) {
    jobs.add(
        () -> {
          work.run();
          done.accept(now);
        });
  }

  @Test
  void thePacerSendsTheNextBlocksDataWhileParityIsComputed() {
    Sender sender = sendThreeLongBlocks(this);
    assertThat(sent).hasSize(600).noneMatch(Packet::isParity);
    while (!jobs.isEmpty()) {
      assertThat(sender.isDrained()).isFalse();
      jobs.remove().run();
      sender.transmit(0, Integer.MAX_VALUE);
    }
    assertThat(sender.isDrained()).isTrue();
    assertThat(sent)
        .map(Packet::toString)
        .containsExactlyInAnyOrderElementsOf(record().stream().map(Packet::toString).toList());
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void parityThatAWorkerFailedToComputeIsCountedAndNotSent(int failing) {
    var submitted = new AtomicInteger();
    Sender sender =
        sendThreeLongBlocks(
            (work, done) -> submit(submitted.getAndIncrement() == failing ? () -> {} : work, done));
    while (!jobs.isEmpty()) {
      jobs.remove().run();
      sender.transmit(0, Integer.MAX_VALUE);
    }

    assertThat(sender.isDrained()).isTrue();
    assertThat(counters.get(Counter.SEND_ERRORS)).isEqualTo(30);
    assertThat(sent)
        .map(Packet::toString)
        .containsExactlyInAnyOrderElementsOf(
            record().stream()
                .filter(packet -> packet.block() != failing || !packet.isParity())
                .map(Packet::toString)
                .toList());
  }

  private Sender sendThreeLongBlocks(Workers workers) {
    FlowPlan plan = End.fec(300, 30).mtu(256).rate(Long.MAX_VALUE).plan();
    Sender sender = new Sender(plan.link(), counters, workers);
    Route route = (bytes, length) -> sent.add(Packet.parse(Arrays.copyOf(bytes, length)));
    OutboundFlow flow =
        sender.open(plan.flow(), new Peer(plan.link().rate()).addPath(new Path(route, 0)), 0);
    Messages.onePerSmallPacket(900).forEach(body -> flow.write(message(body), 0));
    flow.end();
    sender.transmit(0, Integer.MAX_VALUE);
    return sender;
  }

  @Test
  void readingGoesOnWhileBlocksAreRepairedInAnyOrder() {
    receive(record().stream().filter(packet -> packet.tag() >= 20).toList());
    assertThat(delivered).isEmpty();
    assertThat(jobs).hasSize(3);
    while (!jobs.isEmpty()) {
      jobs.removeLast().run();
    }
    assertThat(delivered).isEqualTo(Messages.numbers(0, 900));
    receiver.finish(0);
    assertThat(receiver.bufferedBytes()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void behindBusyWorkersOnlyAReceiverWhoseHostReadsAheadRepairsByItself(boolean readsAhead) {
    Receiver helping = receiver(new ReceiverSettings().hostReadsAhead(readsAhead));
    End.record(End.fec(300, 30).mtu(256), Messages.onePerSmallPacket(2400)).stream()
        .filter(packet -> packet.block() == 0 || packet.block() > 7 || packet.tag() >= 20)
        .map(Packet::bytes)
        .forEach(bytes -> helping.handlePacket(bytes, bytes.length, PEER, now));
    assertThat(jobs).hasSize(4);
    assertThat(counters.get(Counter.DECODES)).isEqualTo(readsAhead ? 3 : 0);
    while (!jobs.isEmpty()) {
      jobs.remove().run();
    }
    assertThat(delivered).isEqualTo(Messages.numbers(0, 2400));
  }

  @Test
  void aGapWaitsForItsSlowWorker() {
    receive(record().stream().filter(packet -> packet.block() > 0 || packet.tag() >= 20).toList());

    for (int second = 1; second < 100; second++) {
      receiver.handleTimeout(second * SECOND);
    }
    assertThat(counters.get(Counter.DECODES)).isZero();
    assertThat(delivered).isEmpty();

    jobs.remove().run();
    assertThat(delivered).isEqualTo(Messages.numbers(0, 900));
  }

  @Test
  void finishingDecodesWhatAWorkerHasAndItsLateResultCostsNoMemory() {
    receive(record().stream().filter(packet -> packet.block() > 0 || packet.tag() >= 20).toList());

    receiver.finish(0);
    assertThat(delivered).isEqualTo(Messages.numbers(0, 900));

    jobs.forEach(Runnable::run);
    assertThat(delivered).hasSize(900);
    assertThat(receiver.bufferedBytes()).isZero();
  }

  @Test
  void damagedBlocksTakeOneWorkerAndHoldNoRepairUp() {
    for (int block = 0; block < 50; block++) {
      receive(junk(99, block));
    }
    assertThat(jobs).hasSize(1);

    receive(record().stream().filter(packet -> packet.tag() >= 20).toList());
    assertThat(jobs).hasSize(4);
    for (int i = 0; i < 3; i++) {
      jobs.removeLast().run();
    }

    assertThat(delivered).isEqualTo(Messages.numbers(0, 900));
    // One try at each damaged block, three repairs and the end marker.
    assertThat(counters.get(Counter.DECODES)).isEqualTo(50 + 3 + 1);
  }

  @Test
  void aVerifiedFlowsSearchWaitsForOneOfAHundredUnverifiedFlows() {
    List<Packet> real = End.record(End.fec(20, 8).mtu(256), Messages.onePerSmallPacket(50));
    receive(real.stream().filter(packet -> packet.block() == 0).toList());
    for (int flow = 0; flow < 100; flow++) {
      receive(junk(flow, 0));
    }

    receive(withAWrongPacketInBlockOne(real));
    assertThat(delivered).hasSizeLessThan(50);
    now += SECOND;
    jobs.remove().run();
    jobs.remove().run();

    assertThat(delivered).isEqualTo(Messages.numbers(0, 50));
  }

  @Test
  void anUnverifiedFlowsSearchWaitsOneTurnForEachOtherFlow() {
    for (int block = 0; block < 100; block++) {
      receive(junk(99, block));
    }
    List<Packet> real = End.record(End.fec(20, 8).mtu(256), Messages.onePerSmallPacket(50));
    receive(
        withAWrongPacketInBlockOne(real).stream().filter(packet -> packet.block() == 1).toList());

    for (int i = 0; i < 3; i++) {
      assertThat(counters.get(Counter.BLOCKS_VERIFIED)).isZero();
      now += SECOND;
      jobs.remove().run();
    }

    assertThat(counters.get(Counter.BLOCKS_VERIFIED)).isOne();
  }

  @Test
  void cheapSearchesGetAsMuchTimeAsCostlyOnes() {
    List<Packet> real = End.record(End.fec(20, 8).mtu(256), Messages.onePerSmallPacket(2000));
    for (int block = 0; block < 100; block++) {
      receive(junk(99, block));
    }
    receive(real.stream().filter(packet -> packet.block() == 0).toList());
    receive(
        real.stream()
            .filter(packet -> packet.block() > 0 && packet.tag() > 0)
            .map(WorkersTest::corruptFirstParity)
            .toList());

    now += SECOND;
    jobs.remove().run();
    long before = counters.get(Counter.BLOCKS_VERIFIED);
    for (int i = 0; i < 51; i++) {
      now += SECOND / 100;
      jobs.remove().run();
    }

    // Half a second at 10 ms each, and then the other flow again.
    assertThat(counters.get(Counter.BLOCKS_VERIFIED) - before).isEqualTo(50);
  }

  @Test
  void neitherTimeNorShortMemoryMovesASearchToTheReceiversThread() {
    Receiver small = receiver(new ReceiverSettings().memory(1 << 20));
    for (int flow = 0; flow < 100; flow++) {
      for (Packet packet : junk(flow, 0)) {
        byte[] bytes = packet.bytes();
        small.handlePacket(bytes, bytes.length, PEER, 0);
      }
    }
    small.handleTimeout(100 * SECOND);

    assertThat(counters.get(Counter.MEMORY_SHORTAGES)).isPositive();
    // The first try at each block, on its first packet.
    assertThat(counters.get(Counter.DECODES)).isEqualTo(100);

    while (!jobs.isEmpty()) {
      jobs.remove().run();
    }
    small.handleTimeout(200 * SECOND);
    assertThat(small.bufferedBytes()).isZero();
  }

  /** The guarantee again, on the path that a real channel takes. */
  @ParameterizedTest
  @CsvSource({"3, 4, 400", "20, 8, 200", "280, 20, 20"})
  void damageWithinTheBoundIsRepairedHoweverLateTheWorkersAre(int k, int m, int trials) {
    List<byte[]> messages = Messages.onePerSmallPacket(2 * k);
    List<Packet> real = End.record(End.fec(k, m).mtu(256), messages);
    for (int seed = 0; seed < trials; seed++) {
      Random random = new Random(seed);
      Receiver fresh = receiver(new ReceiverSettings());
      delivered.clear();
      for (Packet packet : damageEachBlock(real, m, random)) {
        byte[] bytes = packet.bytes();
        fresh.handlePacket(bytes, bytes.length, PEER, now);
        if (!jobs.isEmpty() && random.nextInt(8) == 0) {
          jobs.remove().run();
        }
      }
      for (int second = 0; second < 60 || !jobs.isEmpty(); second++) {
        now += SECOND;
        fresh.handleTimeout(now);
        if (!jobs.isEmpty() && random.nextInt(3) == 0) {
          jobs.removeLast().run();
        }
      }

      assertThat(delivered).as("seed %d", seed).isEqualTo(Messages.numbers(0, 2 * k));
      fresh.finish(now);
      assertThat(fresh.bufferedBytes()).isZero();
    }
  }

  /** Substitutes and deletes right up to the bound, and shuffles what is left. */
  private static List<Packet> damageEachBlock(List<Packet> packets, int m, Random random) {
    List<Packet> damaged = new ArrayList<>();
    for (List<Packet> block :
        packets.stream().collect(Collectors.groupingBy(Packet::block)).values()) {
      Collections.shuffle(block, random);
      int substituted = random.nextInt(m / 2 + 1);
      for (Packet packet : block.subList(0, substituted)) {
        damaged.add(corrupt(packet, 1 + random.nextInt(255)));
      }
      damaged.addAll(block.subList(m - substituted, block.size()));
    }
    Collections.shuffle(damaged, random);
    return damaged;
  }

  /** A block of 1+254 whose parity packets are all wrong. */
  private static List<Packet> junk(long flow, int block) {
    return IntStream.range(1, 255)
        .mapToObj(
            tag ->
                new Packet(
                    Packet.VERSION,
                    Packet.PARITY,
                    flow,
                    block,
                    tag,
                    1,
                    254,
                    Messages.bytes(block * 255 + tag, 200)))
        .toList();
  }

  /** All but block 0. Block 1 needs a repair, and its first parity packet is wrong. */
  private static List<Packet> withAWrongPacketInBlockOne(List<Packet> packets) {
    return packets.stream()
        .filter(packet -> packet.block() > 1 || (packet.block() == 1 && packet.tag() > 0))
        .map(WorkersTest::corruptFirstParity)
        .toList();
  }

  private static Packet corruptFirstParity(Packet packet) {
    return packet.isParity() && packet.tag() == packet.k() ? corrupt(packet, 1) : packet;
  }

  private static Packet corrupt(Packet packet, int bits) {
    byte[] symbol = packet.symbol().clone();
    symbol[symbol.length / 2] ^= (byte) bits;
    return packet.withSymbol(symbol);
  }

  private Receiver receiver(ReceiverSettings settings) {
    return new Receiver(
        settings,
        counters,
        UnpooledByteBufAllocator.DEFAULT,
        flow -> this,
        this,
        (report, to) -> {});
  }

  private static List<Packet> record() {
    return End.record(End.fec(300, 30).mtu(256), Messages.onePerSmallPacket(900));
  }

  private void receive(List<Packet> packets) {
    packets.stream()
        .map(Packet::bytes)
        .forEach(bytes -> receiver.handlePacket(bytes, bytes.length, PEER, 0));
  }

  private static OutboundMessage message(byte[] body) {
    return OutboundMessage.of(Unpooled.wrappedBuffer(body), failure -> {});
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    delivered.add(number);
    body.release();
  }

  @Override
  public void lost(long firstMessage, long count) {
    throw new AssertionError("lost from " + firstMessage);
  }
}
