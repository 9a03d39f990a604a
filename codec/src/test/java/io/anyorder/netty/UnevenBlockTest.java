package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.End;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Blocks of many short packets and a few long ones, whose parity is as long as the longest. */
@ExtendWith(LeakCheck.class)
class UnevenBlockTest {
  private static final int CAP = 4 << 20;

  @ParameterizedTest
  @CsvSource({"250,1", "250,5", "4000,1", "4000,5"})
  void shortPacketsAreNotPaddedToTheParityLengthInMemory(int k, int m) {
    List<byte[]> datagrams = new ArrayList<>();
    for (int tag = m == 1 ? 1 : 2; tag < k + m; tag++) {
      int form = tag < k ? Packet.DATA : Packet.PARITY;
      byte[] symbol = tag < k ? new byte[4] : Messages.bytes(tag, 65_000);
      datagrams.add(new Packet(Packet.VERSION, form, 1, 0, tag, k, m, symbol).remasked().bytes());
    }
    // The codes' tables and scratch space are made once, and have a bound of their own.
    heapTakenBy(datagrams);

    assertThat(heapTakenBy(datagrams)).isLessThan(CAP);
  }

  @ParameterizedTest
  @CsvSource({"200,12", "600,12", "600,60"})
  void unevenBlocksAreRepairedAtTheBoundInLessMemoryThanTheirPaddedSize(int k, int m) {
    List<byte[]> messages = Messages.of(k - 1, i -> i % 50 == 7 ? 8_000 - i : 1 + i % 300);
    End sender = End.sending(End.fec(k, m).mtu(9000).eager(true).latency(Duration.ofSeconds(3)));
    for (byte[] message : messages) {
      sender.send(message);
      sender.advanceMillis(2);
    }
    sender.close();
    List<Packet> packets = sender.socket.takePackets();
    assertThat(packets).anyMatch(packet -> packet.k() == k && packet.symbol().length > 7_000);

    End receiver = End.receiving(new ReceiverSettings().memory(1 << 20));
    for (Packet packet : packets) {
      boolean damaged = packet.block() == 0 && packet.tag() >= 5;
      if (damaged && packet.tag() < 5 + m / 4) {
        byte[] wrong = packet.symbol().clone();
        wrong[wrong.length - 1] ^= 1;
        receiver.receive(packet.withSymbol(wrong));
      } else if (!damaged || packet.tag() >= 5 + m / 4 + m / 2) {
        receiver.receive(packet);
      }
    }
    receiver.advanceMillis(5_000);

    receiver.inbox.assertExactInOrder(messages);
    assertThat(receiver.count(Counter.PACKETS_SUBSTITUTED)).isEqualTo(m / 4);
  }

  private static long heapTakenBy(List<byte[]> datagrams) {
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    End receiver = End.receiving(new ReceiverSettings().memory(CAP));
    long before = threads.getCurrentThreadAllocatedBytes();
    datagrams.forEach(receiver::receive);
    receiver.close();
    assertThat(receiver.count(Counter.DECODES)).isPositive();
    return threads.getCurrentThreadAllocatedBytes() - before;
  }
}
