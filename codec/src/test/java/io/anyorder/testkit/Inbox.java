package io.anyorder.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.netty.FlowEvent;
import io.anyorder.netty.LossEvent;
import io.anyorder.netty.ReceivedMessage;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/** The last handler of an {@link End}: keeps all that the codec passes up. */
public final class Inbox extends ChannelInboundHandlerAdapter {
  /** A delivered message. */
  public record Message(
      long flow, long number, byte[] body, boolean verified, InetSocketAddress sender) {}

  public final List<Message> messages = new ArrayList<>();
  public final List<LossEvent> losses = new ArrayList<>();
  public final List<FlowEvent.Kind> events = new ArrayList<>();
  private Consumer<Message> onMessage = message -> {};
  private Throwable failure;

  /** Runs inside the codec's callback. */
  public void onMessage(Consumer<Message> action) {
    onMessage = action;
  }

  public List<Long> numbers() {
    return messages.stream().map(Message::number).toList();
  }

  public List<Long> lostNumbers() {
    return losses.stream()
        .flatMapToLong(
            loss -> LongStream.range(loss.firstMessage(), loss.firstMessage() + loss.count()))
        .boxed()
        .toList();
  }

  /** Each message came once, byte for byte, and none was reported lost. */
  public void assertExact(List<byte[]> sent) {
    check(losses.isEmpty(), () -> "lost: " + losses);
    assertExactOrLost(sent);
  }

  /** As {@link #assertExact}, and verified, and in sending order. */
  public void assertExactInOrder(List<byte[]> sent) {
    assertExact(sent);
    assertInOrder();
    check(messages.stream().allMatch(Message::verified), () -> "a message is unverified");
  }

  /** Each message either came once, byte for byte, or was reported lost once. */
  public void assertExactOrLost(List<byte[]> sent) {
    int[] fates = new int[sent.size()];
    for (Message message : messages) {
      int number = (int) message.number();
      check(number < sent.size(), () -> "message " + number + " was never sent");
      check(Arrays.equals(message.body(), sent.get(number)), () -> "wrong bytes in " + number);
      fates[number]++;
    }
    lostNumbers().forEach(number -> fates[number.intValue()]++);
    for (int i = 0; i < fates.length; i++) {
      int number = i;
      check(fates[i] == 1, () -> "message " + number + " has " + fates[number] + " fates");
    }
  }

  public void assertInOrder() {
    for (int i = 1; i < messages.size(); i++) {
      Message message = messages.get(i);
      check(messages.get(i - 1).number() < message.number(), () -> "too late: " + message);
    }
  }

  public void assertEmpty() {
    assertThat(messages).isEmpty();
    assertThat(losses).isEmpty();
    assertThat(events).isEmpty();
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object read) {
    ReceivedMessage received = (ReceivedMessage) read;
    byte[] body = ByteBufUtil.getBytes(received.content());
    Message message =
        new Message(
            received.flowId(), received.number(), body, received.isVerified(), received.sender());
    received.release();
    messages.add(message);
    onMessage.accept(message);
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof LossEvent loss) {
      losses.add(loss);
    } else {
      events.add(((FlowEvent) event).kind());
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    failure = cause;
  }

  void rethrow() {
    if (failure != null) {
      throw new AssertionError("an exception reached the pipeline", failure);
    }
  }

  /** Cheap enough for tests with tens of thousands of cases. */
  private static void check(boolean condition, Supplier<String> complaint) {
    if (!condition) {
      throw new AssertionError(complaint.get());
    }
  }
}
