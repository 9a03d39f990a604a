package io.anyorder.netty;

import static io.anyorder.netty.FlowEvent.Kind.CUT_OFF;
import static io.anyorder.netty.FlowEvent.Kind.ENDED;
import static io.anyorder.netty.FlowEvent.Kind.STARTED;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.End;
import io.anyorder.testkit.Inbox;
import io.anyorder.testkit.LeakCheck;
import io.anyorder.testkit.Link;
import io.anyorder.testkit.LogTrap;
import io.anyorder.testkit.Messages;
import io.anyorder.testkit.Packet;
import io.anyorder.testkit.SenderSettings;
import io.netty.channel.ChannelFuture;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Timers, restarts and peers, with all ends on one clock. */
@ExtendWith(LeakCheck.class)
class LivenessTest {
  private final Link link = new Link();
  private final End receiver = link.addReceiver(new ReceiverSettings());

  @Test
  void aLoneMessageIsRepairedWithinTheLatencyBudget() {
    End sender = link.add(End.SENDER, MultisetCodec.builder().build());
    link.path(datagram -> new long[Packet.parse(datagram.bytes()).tag() == 0 ? 0 : 1]);
    sender.sendAll(Messages.of(1, 128));
    link.runMillis(20);
    receiver.inbox.assertExactInOrder(Messages.of(1, 128));
  }

  @Test
  void aHeartbeatRevealsALossAtTheTail() {
    End sender = link.addSender(End.fec(4, 2));
    link.path(Link.DOWN);
    sender.sendAll(Messages.of(3, 10));
    link.runMillis(500);
    link.path(Link.CLEAN);
    link.runMillis(2_520);
    assertThat(receiver.inbox.lostNumbers()).containsExactly(0L, 1L, 2L);
  }

  @Test
  void anIdleFlowSendsHeartbeatsThenEndsAndTheNextMessageOpensAnother() {
    End sender = link.addSender(End.fec(4, 2));
    sender.send(new byte[1]);
    link.runMillis(29_000);
    assertThat(receiver.inbox.events).containsExactly(STARTED);
    assertThat(sender.count(Counter.BLOCKS_SENT)).isEqualTo(1 + 10);
    link.runMillis(4_000);
    long sent = sender.count(Counter.PACKETS_SENT);
    link.runMillis(600_000);
    assertThat(sender.count(Counter.PACKETS_SENT)).isEqualTo(sent);
    sender.send(new byte[1]);
    link.runMillis(20);
    assertThat(receiver.inbox.events).containsExactly(STARTED, ENDED, STARTED);
    assertThat(receiver.inbox.messages)
        .extracting(Inbox.Message::flow)
        .hasSize(2)
        .doesNotHaveDuplicates();
  }

  @Test
  void aSilentFlowIsCutOffAndResumesWhereItWas() {
    End sender = link.addSender(End.fec(4, 2).endsIdleFlows(false));
    List<byte[]> messages = Messages.of(2, 10);
    sender.send(messages.get(0));
    link.runMillis(20);
    link.path(Link.DOWN);
    link.runMillis(14_999);
    assertThat(receiver.inbox.events).containsExactly(STARTED);
    link.runMillis(1);
    assertThat(receiver.inbox.events).containsExactly(STARTED, CUT_OFF);
    link.runMillis(600_000);
    link.path(Link.CLEAN);
    sender.send(messages.get(1));
    link.runMillis(20);
    receiver.inbox.assertExactInOrder(messages);
    assertThat(receiver.inbox.events).containsExactly(STARTED, CUT_OFF, STARTED);
  }

  @Test
  void parityThatTakesLongToSendKeepsAFlowAliveAndIsNotCountedMissing() {
    End sender = link.addSender(End.fec(2, 40).rate(20_000));
    List<byte[]> messages = Messages.of(4, 1_000);
    sender.sendAll(messages);
    sender.channel.pipeline().close();
    link.runMillis(120_000);
    receiver.inbox.assertExactInOrder(messages);
    assertThat(receiver.inbox.events).containsExactly(STARTED, ENDED);
    assertThat(receiver.count(Counter.PACKETS_MISSING)).isZero();
    assertThat(receiver.count(Counter.PACKETS_LATE)).isZero();
  }

  @Test
  void aRestartedReceiverPicksTheFlowUp() {
    End sender = link.addSender(new SenderSettings());
    List<byte[]> messages = Messages.of(1_000, 200);
    End restarted = null;
    for (int i = 0; i < messages.size(); i++) {
      if (i == 500) {
        receiver.close();
      } else if (i == 700) {
        restarted = link.addReceiver(new ReceiverSettings());
      }
      sender.send(messages.get(i));
      link.runMillis(10);
    }
    link.runMillis(20);
    restarted.inbox.assertExactOrLost(messages);
    assertThat(restarted.inbox.numbers()).containsAll(Messages.numbers(700, 1_000));
  }

  @Test
  void sendErrorsReachTheWriterAndTrafficResumes() {
    End sender = link.addSender(new SenderSettings());
    List<byte[]> messages = Messages.of(100, 200);
    IOException down = new IOException("Network is unreachable");
    try (LogTrap log = new LogTrap()) {
      for (int i = 0; i < messages.size(); i++) {
        sender.socket.failWith(i < 50 ? down : null);
        ChannelFuture write = sender.send(messages.get(i));
        link.runMillis(100);
        assertThat(write.isDone()).isTrue();
        assertThat(write.cause()).isSameAs(i < 50 ? down : null);
      }
      assertThat(log.lines).isEmpty();
    }
    receiver.inbox.assertExactOrLost(messages);
    assertThat(receiver.inbox.numbers()).isEqualTo(Messages.numbers(50, 100));
    assertThat(sender.count(Counter.SEND_ERRORS))
        .isPositive()
        .isEqualTo(receiver.count(Counter.PACKETS_MISSING));
  }

  @Test
  void oneChannelEchoesToManyPeersFromInsideItsCallback() {
    End hub = link.add(End.RECEIVER, MultisetCodec.builder().expectLoss(0.10).build());
    hub.inbox.onMessage(
        message -> {
          hub.write(message.body(), message.sender());
          hub.channel.flush();
        });
    link.path(Link.lossy(1, 0.10, 10, 30));
    Map<End, List<byte[]>> peers = new LinkedHashMap<>();
    for (int port = 100; port < 150; port++) {
      End peer = link.add(End.address(port), MultisetCodec.builder().expectLoss(0.10).build());
      peers.put(peer, Messages.of(10, port * 7));
    }
    peers.forEach(End::sendAll);
    link.runMillis(900);
    peers.forEach((peer, messages) -> peer.inbox.assertExactInOrder(messages));
    assertThat(hub.count(Counter.FLOWS_STARTED)).isEqualTo(50);
  }

  @Test
  void aFlowIsKnownByItsIdNotItsAddress() {
    List<byte[]> messages = Messages.of(10, 1_000);
    int port = 100;
    for (Packet packet : End.record(End.fec(4, 2), messages)) {
      receiver.receive(packet.bytes(), End.address(port++));
    }
    receiver.inbox.assertExactInOrder(messages);
    assertThat(receiver.inbox.events).containsExactly(STARTED, ENDED);
  }
}
