package io.anyorder.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.netty.MultisetCodec;
import io.anyorder.protocol.Counter;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.dns.DatagramDnsQuery;
import io.netty.handler.codec.dns.DatagramDnsQueryDecoder;
import io.netty.handler.codec.dns.DatagramDnsQueryEncoder;
import io.netty.handler.codec.dns.DatagramDnsResponse;
import io.netty.handler.codec.dns.DatagramDnsResponseDecoder;
import io.netty.handler.codec.dns.DatagramDnsResponseEncoder;
import io.netty.handler.codec.dns.DefaultDnsQuestion;
import io.netty.handler.codec.dns.DefaultDnsRawRecord;
import io.netty.handler.codec.dns.DnsQuestion;
import io.netty.handler.codec.dns.DnsRawRecord;
import io.netty.handler.codec.dns.DnsRecordType;
import io.netty.handler.codec.dns.DnsSection;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Handlers that were written for plain UDP work unchanged above the codec. */
class DnsAboveCodecTest {
  private static final int CLIENTS = 4;
  private static final int ROUNDS = 3;
  private static final int QUERIES_PER_ROUND = 40;

  @RegisterExtension final Channels channels = new Channels();

  private final MultisetCodec.Builder codec =
      MultisetCodec.builder().expectLoss(0.25).rate(8_000_000);

  @ParameterizedTest
  @EnumSource
  void eachClientOfOneServerGetsItsOwnAnswersThroughABadLink(Channels.Kind kind) throws Exception {
    Impairments link =
        Impairments.builder()
            .loss(0.10)
            .corrupt(0.03)
            .substitute(0.03)
            .duplicate(0.05)
            .junk(0.02)
            .reorder(8)
            .build();
    MultisetCodec serverCodec = codec.build();
    Channel server =
        channels.open(
            kind,
            serverCodec,
            new DatagramDnsQueryDecoder(),
            new DatagramDnsResponseEncoder(),
            new Server());
    try (var proxy =
        LossyProxy.builder().impairments(link).seed(7).start(Channels.address(server))) {
      List<Client> clients = new ArrayList<>();
      for (int i = 0; i < CLIENTS; i++) {
        clients.add(new Client(kind, "client" + i + ".test."));
      }
      for (int round = 0; round < ROUNDS; round++) {
        clients.forEach(client -> client.ask(proxy.localAddress()));
        for (Client client : clients) {
          Loopback.await(() -> client.answers.size() >= client.expected.size());
          assertThat(client.answers).isEqualTo(client.expected);
        }
      }
      for (LinkCounters direction : List.of(proxy.forward(), proxy.backward())) {
        assertThat(List.of(direction.lost(), direction.corrupted(), direction.substituted()))
            .doesNotContain(0L);
      }
    }
    assertThat(serverCodec.count(Counter.FLOWS_STARTED)).isEqualTo(CLIENTS);
    assertThat(serverCodec.count(Counter.MESSAGES_DELIVERED))
        .isEqualTo(CLIENTS * ROUNDS * QUERIES_PER_ROUND);
  }

  /** Answers each name with an address made of its hash. */
  private static final class Server extends SimpleChannelInboundHandler<DatagramDnsQuery> {
    @Override
    protected void channelRead0(ChannelHandlerContext ctx, DatagramDnsQuery query) {
      DnsQuestion question = query.recordAt(DnsSection.QUESTION);
      ByteBuf address = ctx.alloc().buffer(4).writeInt(question.name().hashCode());
      ctx.write(
          new DatagramDnsResponse(query.recipient(), query.sender(), query.id())
              .addRecord(DnsSection.QUESTION, question)
              .addRecord(
                  DnsSection.ANSWER,
                  new DefaultDnsRawRecord(question.name(), DnsRecordType.A, 60, address)));
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext ctx) {
      ctx.flush();
    }
  }

  private record Answer(InetSocketAddress from, int id, String name, int address) {}

  private final class Client extends SimpleChannelInboundHandler<DatagramDnsResponse> {
    final List<Answer> answers = new CopyOnWriteArrayList<>();
    final List<Answer> expected = new ArrayList<>();
    private final String domain;
    private final Channel channel;

    Client(Channels.Kind kind, String domain) throws IOException {
      this.domain = domain;
      channel =
          channels.open(
              kind,
              codec.build(),
              new DatagramDnsQueryEncoder(),
              new DatagramDnsResponseDecoder(),
              this);
    }

    void ask(InetSocketAddress server) {
      for (int i = 0; i < QUERIES_PER_ROUND; i++) {
        int id = expected.size();
        String name = "host" + id + "." + domain;
        expected.add(new Answer(server, id, name, name.hashCode()));
        channel.write(
            new DatagramDnsQuery(null, server, id)
                .addRecord(DnsSection.QUESTION, new DefaultDnsQuestion(name, DnsRecordType.A)));
      }
      channel.flush();
    }

    @Override
    protected void channelRead0(ChannelHandlerContext ctx, DatagramDnsResponse response) {
      DnsRawRecord answer = response.recordAt(DnsSection.ANSWER);
      answers.add(
          new Answer(response.sender(), response.id(), answer.name(), answer.content().readInt()));
    }
  }
}
