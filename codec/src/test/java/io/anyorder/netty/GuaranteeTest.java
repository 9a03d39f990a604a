package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.testkit.Damage;
import io.anyorder.testkit.Effort;
import io.anyorder.testkit.End;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** A block is exact when insertions + deletions + 2 x substitutions is at most m. */
@ExtendWith(LeakCheck.class)
class GuaranteeTest {
  /** What befalls a packet. A substitution is a deletion and an insertion. */
  private static final int DELETED = 1;

  private static final int IMITATED = 2;

  /** One block of k messages, and the end markers that follow it. */
  private record Recording(int m, List<byte[]> messages, List<Packet> block, List<Packet> rest) {
    static Recording of(int k, int m) {
      List<byte[]> messages = Messages.onePerSmallPacket(k);
      End sender = End.sending(End.fec(k, m).mtu(256));
      sender.await(sender.sendAll(messages).get(0));
      List<Packet> block = sender.socket.takePackets();
      assertThat(block).hasSize(k + m);
      sender.close();
      return new Recording(m, messages, block, sender.socket.takePackets().subList(0, 1));
    }

    /** Returns the receiver, for a look at its counters. */
    End check(List<Packet> arrivals, int cost, Delivery delivery) {
      End receiver = End.receiving(delivery);
      try {
        receiver.receiveAll(arrivals);
        if (cost <= m) {
          receiver.advanceMillis(1_000);
          receiver.inbox.assertExactInOrder(messages);
        } else {
          receiver.receiveAll(rest);
          receiver.advanceMillis(2_000);
          receiver.inbox.assertExactOrLost(messages);
        }
      } catch (AssertionError failure) {
        throw new AssertionError("at a cost of " + cost + " in " + arrivals, failure);
      }
      return receiver;
    }
  }

  @ParameterizedTest
  @CsvSource({"1,0", "2,0", "1,1", "2,1", "3,1", "1,2", "2,2", "3,2", "1,3", "2,3", "3,3", "2,4"})
  void holdsForEveryPatternAndKindOfDamage(int k, int m) {
    Recording recording = Recording.of(k, m);
    Random random = new Random(k * 10L + m);
    // Two bits for each packet, so a pattern's cost is its number of ones.
    for (int pattern = 0; pattern < 1 << 2 * (k + m); pattern++) {
      int cost = Integer.bitCount(pattern);
      for (int kind = 0; cost <= m + 1 && kind < Damage.values().length; kind++) {
        List<Packet> arrivals = new ArrayList<>();
        for (Packet packet : recording.block()) {
          int fate = pattern >> 2 * packet.tag();
          if ((fate & DELETED) == 0) {
            arrivals.add(packet);
          }
          if ((fate & IMITATED) != 0) {
            arrivals.add(0, Damage.values()[kind].apply(packet, true, random));
          }
        }
        // Wrong packets first, so that the block cannot be finished before they matter.
        recording.check(arrivals, cost, Delivery.ORDERED);
        if (cost <= m) {
          recording.check(shuffledWithCopies(arrivals, random), cost, Delivery.UNORDERED);
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Damage.class)
  void holdsInEveryOrder(Damage damage) {
    Recording recording = Recording.of(2, 2);
    Random random = new Random(damage.ordinal());
    for (int tag = 0; tag < 4; tag++) {
      for (boolean consistent : new boolean[] {false, true}) {
        List<Packet> arrivals = new ArrayList<>(recording.block());
        arrivals.set(tag, damage.apply(arrivals.get(tag), consistent, random));
        permute(arrivals, 0, order -> recording.check(order, 2, Delivery.ORDERED));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"5,3", "10,10", "32,8", "100,40", "223,32", "253,2", "128,127", "1,254", "20,235"})
  void holdsAtTheBoundAndDeliversNothingWrongOneStepPast(int k, int m) {
    Recording recording = Recording.of(k, m);
    for (int seed = 0; seed < Effort.scale(60); seed++) {
      Random random = new Random(seed);
      int cost = m + seed % 3 / 2;
      int substitutions = random.nextInt(cost / 2 + 1);
      int deletions = random.nextInt(cost - 2 * substitutions + 1);
      List<Packet> arrivals = new ArrayList<>(recording.block());
      Collections.shuffle(arrivals, random);
      arrivals.subList(0, deletions).clear();
      for (int i = 0; i < substitutions; i++) {
        arrivals.set(i, Damage.any(arrivals.get(i), random));
      }
      for (int i = deletions + 2 * substitutions; i < cost; i++) {
        arrivals.add(0, Damage.any(recording.block().get(random.nextInt(k + m)), random));
      }
      List<Packet> order = seed % 2 == 0 ? arrivals : shuffledWithCopies(arrivals, random);
      recording.check(order, cost, Delivery.ORDERED);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PAYLOAD", "SAME_BIT", "CANCELLING"})
  void locatesWrongPacketsThatOnlyParityCanDetect(Damage damage) {
    Recording recording = Recording.of(223, 32);
    List<Packet> arrivals = new ArrayList<>(recording.block());
    Random random = new Random(1);
    for (int tag = 0; tag < 160; tag += 10) {
      arrivals.set(tag, damage.apply(arrivals.get(tag), true, random));
    }
    End receiver = recording.check(arrivals, 32, Delivery.ORDERED);
    assertThat(receiver.count(Counter.PACKETS_MALFORMED)).isZero();
    assertThat(receiver.count(Counter.PACKETS_SUBSTITUTED)).isEqualTo(16);
  }

  @Test
  void findsTheLastPacketOfABlockThatFailedManyAttempts() {
    Recording recording = Recording.of(20, 200);
    End receiver = End.receiving(Delivery.ORDERED);
    Random random = new Random(1);
    for (Packet packet : recording.block().subList(0, 219)) {
      receiver.receive(packet.tag() < 99 ? Damage.SAME_BIT.apply(packet, true, random) : packet);
      receiver.advanceMillis(100);
    }
    receiver.advanceMillis(2_000);
    receiver.inbox.assertExactInOrder(recording.messages());
  }

  private static List<Packet> shuffledWithCopies(List<Packet> packets, Random random) {
    List<Packet> result = new ArrayList<>(packets);
    packets.stream().filter(packet -> random.nextInt(3) == 0).forEach(result::add);
    Collections.shuffle(result, random);
    return result;
  }

  private static void permute(List<Packet> packets, int from, Consumer<List<Packet>> visitor) {
    if (from == packets.size()) {
      visitor.accept(packets);
    }
    for (int i = from; i < packets.size(); i++) {
      Collections.swap(packets, from, i);
      permute(packets, from + 1, visitor);
      Collections.swap(packets, from, i);
    }
  }
}
