package io.anyorder.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.testkit.Bottleneck;
import io.anyorder.testkit.End;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.Messages;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** A sender that adapts to a multicast group. */
@ExtendWith(LeakCheck.class)
class GroupTest {
  private static final long RATE = 20_000_000;

  /** Only a name in the simulated network. */
  private static final InetSocketAddress GROUP = new InetSocketAddress("239.1.1.1", 9000);

  private final Link link = new Link();
  private final End sender =
      link.add(End.SENDER, MultisetCodec.builder().adapt(true).rate(RATE).build());
  private final Map<End, Bottleneck> members = new LinkedHashMap<>();
  private final List<byte[]> sent = new ArrayList<>();

  @AfterEach
  void closeAll() {
    sender.close();
    members.keySet().forEach(End::close);
  }

  @Test
  void itFollowsTheSlowestMemberAndTheOneThatLosesMost() {
    Bottleneck slow = join(new Bottleneck(1).rate(RATE / 4, 50));
    join(new Bottleneck(2).loss(0.15));
    join(new Bottleneck(3));
    write(1);
    for (int i = 0; i < 200; i++) {
      write(1000);
      link.runMillis(10);
    }
    saturate(5);

    assertThat(saturate(10) / (RATE / 4.0)).isBetween(0.75, 1.05);
    link.runMillis(5000);
    members.keySet().forEach(member -> member.inbox.assertExactInOrder(sent));

    slow.loss(1);
    saturate(8);
    assertThat(saturate(2) / RATE).isGreaterThan(0.8);
  }

  private Bottleneck join(Bottleneck path) {
    End member = link.add(End.address(10 + members.size()), MultisetCodec.builder().build());
    members.put(member, path);
    link.group(GROUP, member.address);
    link.path(
        datagram ->
            members.entrySet().stream()
                .filter(each -> each.getKey().address.equals(datagram.to()))
                .map(each -> each.getValue().delays(datagram))
                .findAny()
                .orElse(new long[] {20}));
    return path;
  }

  private void write(int size) {
    sent.add(Messages.bytes(sent.size(), size));
    sender.write(sent.get(sent.size() - 1), GROUP);
    sender.channel.pipeline().flush();
  }

  /** Returns the rate on the wire. */
  private double saturate(int seconds) {
    long before = sender.count(Counter.BYTES_SENT);
    for (int millis = 0; millis < seconds * 1000; millis += 10) {
      while (sender.channel.isWritable()) {
        write(20_000);
      }
      link.runMillis(10);
    }
    return (sender.count(Counter.BYTES_SENT) - before) * 8.0 / seconds;
  }
}
