package io.anyorder.protocol.internal.receive;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.testkit.Damage;
import io.anyorder.testkit.Effort;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Forger;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Feeds the receiver nonsense. {@code -Danyorder.effort=N} runs more of it. */
@ExtendWith(LeakCheck.class)
class ReceiverFuzzTest {
  private static final int CAP = 1 << 20;
  private static final int STEPS = 1_500;
  private static final List<Packet> GENUINE =
      End.record(End.fec(4, 3).mtu(256).numbering(() -> 0, 0), Messages.of(100, i -> i * 37 % 500));

  private final Fates fates = new Fates();
  private final List<Packet> delayed = new ArrayList<>();
  private Random random;
  private Receiver receiver;
  private long now;

  static IntStream seeds() {
    // It takes 36 seeds to meet every combination of settings.
    return IntStream.range(0, Math.max(36, Effort.scale(108)));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void nothingBreaksTheReceiver(int seed) {
    random = new Random(seed);
    now = random.nextLong() >> 2;
    ReceiverSettings settings =
        new ReceiverSettings()
            .memory(CAP)
            .delivery(Delivery.values()[seed % 3])
            .gapWait(Duration.ofMillis(new int[] {0, 50, 2_000, 60_000}[seed % 4]));
    Counters counters = new Counters();
    receiver =
        new Receiver(
            settings, counters, UnpooledByteBufAllocator.DEFAULT, fates, null, (report, to) -> {});
    int pace = new int[] {1, 30, 300}[seed / 3 % 3];
    for (int step = 0; step < STEPS; step++) {
      act();
      pass(random.nextInt(400) == 0 ? 20_000 : random.nextInt(pace));
    }
    assertThat(counters.get(Counter.BLOCKS_VERIFIED)).isPositive();
    if (seed % 2 == 0) {
      receiver.finish(now);
    } else {
      pass(TimeUnit.HOURS.toMillis(25));
    }
    assertThat(receiver.bufferedBytes()).isZero();
    assertThat(receiver.deadline()).isEqualTo(Timers.NEVER);
    assertThat(fates.open).as("flows that never ended").isEmpty();
  }

  private void act() {
    Packet genuine = GENUINE.get(random.nextInt(GENUINE.size()));
    switch (random.nextInt(8)) {
      case 0 -> feed(Packet.withChecksum(noise(random.nextInt(60))));
      case 1 -> feed(genuine.bytes());
      case 2 -> feed(Damage.any(genuine, random).bytes());
      case 3 -> {
        byte[] body = Arrays.copyOf(genuine.body(), 1 + random.nextInt(250));
        body[random.nextInt(Math.min(body.length, 24))] = (byte) random.nextInt();
        feed(Packet.withChecksum(body));
      }
      case 4 -> {
        Packet bulky = genuine.withForm(Packet.VERSION, Packet.PARITY).withShape(genuine.tag(), 9);
        feed(
            bulky
                .withFlow(flow())
                .withBlock(block())
                .withSymbol(noise(random.nextInt(65_000)))
                .bytes());
      }
      case 5 -> {
        for (int i = 0; i < 8 && !delayed.isEmpty(); i++) {
          feed(delayed.remove(random.nextInt(delayed.size())).bytes());
        }
      }
      default -> forgeBlock();
    }
  }

  /** A valid digest over positions and totals that no sender would write. */
  private void forgeBlock() {
    byte[][] symbols = new byte[1 + random.nextInt(3)][];
    Arrays.setAll(symbols, i -> symbol(i == symbols.length - 1));
    for (Packet packet :
        Forger.block(flow(), block(), random.nextInt(9), number(), number(), symbols)) {
      switch (random.nextInt(6)) {
        case 0 -> delayed.add(packet);
        case 1, 2 ->
            feed(Damage.any(packet.symbol().length > 13 ? packet : GENUINE.get(0), random).bytes());
        default -> feed(packet.bytes());
      }
    }
  }

  private byte[] symbol(boolean last) {
    int flags =
        (random.nextInt(20) == 0 ? 1 : 0) | (last && random.nextInt(200) == 0 ? Forger.END : 0);
    int size = random.nextInt(50) == 0 ? 16 << 20 : 10 * random.nextInt(4);
    int offset = size > 10 ? 10 * random.nextInt(2) : 0;
    byte[] record = Forger.record(size, noise(Math.min(size, 10)));
    return random.nextInt(5) == 0
        ? Forger.symbol(flags, number(), 0)
        : Forger.symbol(flags, number(), offset, record);
  }

  private long flow() {
    return random.nextInt(6);
  }

  private int block() {
    return random.nextInt(8) == 0 ? random.nextInt(4) << 30 : random.nextInt(400) - 20;
  }

  private long number() {
    return random.nextInt(100) == 0
        ? random.nextLong() >>> 8
        : random.nextInt(1 << random.nextInt(9));
  }

  private byte[] noise(int size) {
    return Messages.bytes(random.nextLong(), size);
  }

  private void feed(byte[] datagram) {
    receiver.handlePacket(datagram, datagram.length, End.SENDER, now);
    assertThat(receiver.bufferedBytes()).isBetween(0L, (long) CAP);
  }

  private void pass(long millis) {
    long end = now + TimeUnit.MILLISECONDS.toNanos(millis);
    while (receiver.deadline() <= end) {
      now = Math.max(now, receiver.deadline());
      receiver.handleTimeout(now);
      assertThat(receiver.deadline()).as("the next deadline").isGreaterThan(now);
      assertThat(receiver.bufferedBytes()).isBetween(0L, (long) CAP);
    }
    now = end;
  }

  /** Checks that no message is delivered or lost twice, and that flow events alternate. */
  private static final class Fates implements FlowListener {
    final Set<Long> open = new HashSet<>();
    private final Map<Long, TreeMap<Long, Long>> settled = new HashMap<>();

    @Override
    public FlowSink open(Flow flow) {
      return new FlowSink() {
        private boolean isStarted;

        @Override
        public void started() {
          isStarted = true;
          assertThat(open.add(flow.id())).isTrue();
        }

        @Override
        public void message(long number, ByteBuf body, boolean verified) {
          body.release();
          settle(flow, number, 1);
        }

        @Override
        public void lost(long first, long count) {
          settle(flow, first, count);
        }

        @Override
        public void end(Ending ending, long missingBytes) {
          assertThat(open.remove(flow.id())).isEqualTo(isStarted);
        }
      };
    }

    private void settle(Flow flow, long first, long count) {
      assertThat(count).isPositive();
      TreeMap<Long, Long> runs = settled.computeIfAbsent(flow.id(), id -> new TreeMap<>());
      Map.Entry<Long, Long> before = runs.lowerEntry(first + count);
      assertThat(before == null || before.getValue() <= first)
          .as("one fate for %d", first)
          .isTrue();
      runs.put(first, first + count);
    }
  }
}
