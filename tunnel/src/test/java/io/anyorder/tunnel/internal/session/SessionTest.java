package io.anyorder.tunnel.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.tunnel.internal.multipath.Connection;
import io.netty.buffer.Unpooled;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A client and a server in virtual time, with an echo behind the server. */
class SessionTest {
  private static final SharedKey KEY = SharedKey.generate();
  private static final long MILLI = 1_000_000;
  private static final SessionSettings SETTINGS =
      new SessionSettings(
          new LinkLoss(0.1, 1),
          9,
          100_000_000,
          1280,
          Duration.ofMillis(20),
          Duration.ofMillis(40),
          CipherSuite.AES,
          true);

  private record Flight(long due, byte[] bytes, boolean toServer, InetSocketAddress client) {}

  private final Random random = new Random(1);
  private final ArrayDeque<Flight> flights = new ArrayDeque<>();
  private final List<Flight> sent = new ArrayList<>();
  private final List<Integer> atTarget = new ArrayList<>();
  private final List<Integer> answers = new ArrayList<>();
  private final List<Event> serverEvents = new ArrayList<>();
  private final List<Event> clientEvents = new ArrayList<>();
  private InetSocketAddress address = new InetSocketAddress("127.0.0.1", 1);
  private TunnelContext near;
  private TunnelContext far;
  private Client client;
  private Server server;
  private Session served;
  private InetSocketAddress blocked;
  private double loss;
  private long now;
  private int asked;

  @BeforeEach
  void start() {
    startServer();
    startClient(KEY);
  }

  private void startServer() {
    startServer(Map.of("other", SharedKey.generate(), "key", KEY));
  }

  private void startServer(Map<String, SharedKey> keys) {
    far = new TunnelContext(keys, new Status(serverEvents::add));
    server =
        new Server(
            far,
            Long.MAX_VALUE,
            session ->
                (program, datagram) -> {
                  served = session;
                  atTarget.add(datagram.getInt(datagram.readerIndex()));
                  session.send(program, datagram, now);
                  datagram.release();
                });
  }

  private void startClient(SharedKey key, Uplink... further) {
    near =
        new TunnelContext(
            key == null ? Map.of() : Map.of("key", key), new Status(clientEvents::add));
    Session.Programs programs =
        (program, datagram) -> {
          assertThat(datagram.getInt(datagram.readerIndex()) % 20).isEqualTo(program);
          answers.add(datagram.readInt());
          datagram.release();
        };
    Uplink first =
        new Uplink() {
          @Override
          public void send(byte[] packet, int length) {
            launch(packet, length, true, address);
          }

          @Override
          public void reopen() {
            address = new InetSocketAddress(address.getAddress(), address.getPort() + 1);
          }
        };
    List<Uplink> uplinks = Stream.concat(Stream.of(first), Stream.of(further)).toList();
    client = new Client(near, SETTINGS, uplinks, programs, now);
  }

  private void launch(byte[] packet, int length, boolean toServer, InetSocketAddress at) {
    var flight = new Flight(now + 20 * MILLI, Arrays.copyOf(packet, length), toServer, at);
    sent.add(flight);
    if (random.nextDouble() >= loss && !at.equals(blocked)) {
      flights.add(flight);
    }
  }

  private void land(Flight flight) {
    if (flight.toServer) {
      var origin =
          new Server.Origin(
              flight.client, (packet, length) -> launch(packet, length, false, flight.client));
      server.handlePacket(flight.bytes, flight.bytes.length, () -> origin, now);
    } else if (flight.client.equals(address)) {
      client.handlePacket(flight.bytes, flight.bytes.length, now);
    }
  }

  /** Twenty programs ask in turn, once in {@code every} milliseconds; with 0 none does. */
  private List<Integer> run(int millis, int every) {
    int first = asked;
    for (int step = 0; step < millis; step++, now += MILLI) {
      if (every > 0 && step % every == 0) {
        client.send(asked % 20, Unpooled.copyInt(asked++), now);
      }
      while (!flights.isEmpty() && flights.element().due <= now) {
        land(flights.remove());
      }
      near.handleTimeout(now);
      far.handleTimeout(now);
    }
    return IntStream.range(first, asked).boxed().toList();
  }

  private static List<Event> warnings(List<Event> events) {
    return events.stream().filter(Event.Warning.class::isInstance).toList();
  }

  private void assertWorksWithin(int millis) {
    run(millis, 5);
    List<Integer> questions = run(2_000, 5);
    run(1_000, 0);
    assertThat(answers).containsAll(questions).doesNotHaveDuplicates();
  }

  @Test
  void everyProgramGetsItsOwnAnswersFromTheFirstOnAndNearlyInOrder() {
    loss = 0.1;
    List<Integer> questions = run(5_000, 1);
    run(1_000, 0);

    assertThat(answers).containsExactlyInAnyOrderElementsOf(questions);
    assertThat(
            IntStream.range(1, answers.size())
                .filter(i -> answers.get(i) < answers.get(i - 1))
                .count())
        .isLessThan(10);
  }

  @Test
  void eitherEndMayRestartAndTheClientMayMove() {
    loss = 0.1;
    assertWorksWithin(0);
    startServer();
    assertWorksWithin(3_000);
    startClient(KEY);
    assertWorksWithin(0);
    address = new InetSocketAddress("127.0.0.2", 2);
    assertWorksWithin(2_500);

    assertThat(far.status.get(Metric.SESSIONS_MOVED)).isOne();
    run(125_000, 0);
    assertThat(far.status.get(Metric.SESSIONS_EXPIRED)).isOne();
    assertWorksWithin(0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"running", "restarted", "expired"})
  void replayedAndReflectedPacketsReachNoProgram(String state) {
    assertWorksWithin(0);
    List<Flight> recording = List.copyOf(sent);
    if (state.equals("restarted")) {
      startServer();
    } else if (state.equals("expired")) {
      loss = 1;
      run(125_000, 0);
      loss = 0;
    }
    int delivered = atTarget.size() + answers.size();

    for (Flight flight : recording) {
      land(flight);
      land(new Flight(0, flight.bytes, !flight.toServer, flight.client));
    }
    run(3_000, 0);

    assertThat(atTarget.size() + answers.size()).isEqualTo(delivered);
  }

  @Test
  void anAddressThatHasNotAnsweredGetsLessThanItSent() {
    assertWorksWithin(0);
    InetSocketAddress victim = new InetSocketAddress("127.0.0.3", 3);
    for (int round = 0; round < 5; round++) {
      sent.clear();
      loss = 1;
      run(1_100, 5);
      loss = 0;
      List<Flight> stolen = sent.stream().filter(Flight::toServer).toList();
      sent.clear();

      stolen.forEach(flight -> land(new Flight(0, flight.bytes, true, victim)));
      run(500, 0);

      int greetings =
          stolen.stream()
              .filter(flight -> Greeting.isGreeting(flight.bytes, 1))
              .mapToInt(flight -> flight.bytes.length)
              .sum();
      assertThat(
              sent.stream()
                  .filter(flight -> flight.client.equals(victim))
                  .mapToInt(flight -> flight.bytes.length)
                  .sum())
          .isBetween(1, greetings);
    }
    assertThat(far.status.get(Metric.SESSIONS_MOVED)).isZero();
  }

  @Test
  void aDamagedGreetingIsNotTakenForTheWrongKey() {
    run(200, 0);
    byte[] damaged = sent.get(0).bytes.clone();
    damaged[5] ^= 1;

    land(new Flight(now, damaged, true, address));
    assertThat(far.status.get(Metric.PACKETS_IGNORED)).isOne();
    assertThat(warnings(serverEvents)).isEmpty();

    land(new Flight(now, damaged, true, new InetSocketAddress("127.0.0.1", 99)));
    assertThat(warnings(serverEvents))
        .containsExactly(new Event.Warning("", Problem.OTHER_KEY, "ignoring 127.0.0.1:99"));
  }

  @Test
  void theWrongKeyGetsNoReplyAndAFullServerSaysSo() {
    startServer(Map.of("key", KEY));
    startClient(SharedKey.generate());
    run(3_000, 100);
    assertThat(sent).allMatch(Flight::toServer);

    for (int i = 0; i <= Server.MAX_SESSIONS; i++) {
      startClient(KEY);
      run(100, 0);
    }
    assertThat(far.status.get(Metric.SESSIONS_OPENED)).isEqualTo(Server.MAX_SESSIONS);
    assertThat(far.status.get(Metric.SESSIONS_REFUSED)).isPositive();
  }

  /** Starts clients until one is refused, and returns how many got a session. */
  private int fill(SharedKey key) {
    for (int count = 0; ; count++) {
      startClient(key);
      run(100, 0);
      if (!client.isConnected()) {
        return count;
      }
    }
  }

  @Test
  void eachKeyHasSessionsThatNoOtherCanTake() {
    SharedKey other = SharedKey.generate();
    startServer(Map.of("key", KEY, "other", other));

    assertThat(fill(KEY)).isEqualTo(192);
    assertThat(fill(other)).isEqualTo(64);
    assertThat(warnings(serverEvents))
        .contains(
            new Event.Warning(
                "",
                Problem.SERVER_FULL,
                "refusing clients: 192 sessions are open under the key key"));

    client.close(now);
    run(125_000, 0);
    assertThat(fill(other)).isEqualTo(192);
    assertThat(fill(KEY)).isEqualTo(64);
  }

  @Test
  void eachKeyHasASessionEvenAmongMoreKeysThanSessions() {
    Map<String, SharedKey> keys = new LinkedHashMap<>();
    IntStream.rangeClosed(0, Server.MAX_SESSIONS)
        .forEach(i -> keys.put("key" + i, SharedKey.generate()));
    startServer(keys);

    assertThat(keys.values()).allSatisfy(key -> assertThat(fill(key)).isOne());
  }

  private boolean isTakenForTheWrongKey(InetSocketAddress from) {
    var hello = new Greeting(Greeting.Kind.HELLO, 1, 1, 0, 0, SETTINGS, true, false);
    serverEvents.clear();
    land(new Flight(now, hello.write(new Secrets(SharedKey.generate())), true, from));
    return !warnings(serverEvents).isEmpty();
  }

  @Test
  void anAddressIsKnownOnlyWhileAnOpenSessionUsesIt() {
    assertWorksWithin(0);
    InetSocketAddress first = address;
    address = new InetSocketAddress("127.0.0.2", 2);
    assertWorksWithin(2_500);
    assertThat(isTakenForTheWrongKey(first)).isTrue();
    assertThat(isTakenForTheWrongKey(address)).isFalse();

    startClient(KEY);
    run(125_000, 0);
    assertThat(far.status.get(Metric.SESSIONS_EXPIRED)).isOne();
    assertThat(isTakenForTheWrongKey(address)).isFalse();

    client.close(now);
    run(100, 0);
    assertThat(isTakenForTheWrongKey(address)).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"127.0.0.1, false", "127.0.0.2, true"})
  void aPathForgetsWhatItMeasuredOnlyIfItsIpAddressChanges(String host, boolean forgets) {
    run(10_000, 5);
    assertThat(served.paths().get(0).status().loss()).isLessThan(0.01);

    address = new InetSocketAddress(host, 2);
    for (int i = 0; i < 5_000 && far.status.get(Metric.SESSIONS_MOVED) == 0; i++) {
      run(1, 1);
    }

    assertThat(far.status.get(Metric.SESSIONS_MOVED)).isOne();
    assertThat(served.paths().get(0).status().loss() > 0.05).isEqualTo(forgets);
  }

  @Test
  void aSilentUplinkGetsOneWarningWhileAnotherWorks() {
    startClient(KEY, (packet, length) -> {});

    assertWorksWithin(30_000);

    assertThat(warnings(clientEvents))
        .containsExactly(
            new Event.Warning("", Problem.SILENT_PATH, "no answer on path 2 (the server)"));
  }

  @Test
  void aServerWarnsOnceOfEachClientWithoutTheExtensionAndDoesNotAnswer() {
    for (long nonce : new long[] {1, 1, 1, 2}) {
      var hello = new Greeting(Greeting.Kind.HELLO, nonce, 1, 0, 0, SETTINGS, false, false);
      land(new Flight(now, hello.write(new Secrets(KEY)), true, address));
    }

    var warning =
        new Event.Warning(
            "", Problem.OTHER_RELEASE, "ignoring 127.0.0.1:1: it speaks the protocol of 0.2.0");
    assertThat(serverEvents).containsExactly(warning, warning);
    assertThat(sent).isEmpty();
    assertThat(far.status.get(Metric.SESSIONS_OPENED)).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"CHALLENGE", "WELCOME"})
  void aClientWarnsOnceOfAServerWithoutTheExtensionAndWaitsForItsUpgrade(Greeting.Kind kind) {
    var secrets = new Secrets(KEY);
    loss = 1;
    for (int round = 0; round < 10; round++) {
      run(1_000, 0);
      byte[] latest = sent.get(sent.size() - 1).bytes;
      Greeting hello = Greeting.read(latest, latest.length, secrets);
      var reply = new Greeting(kind, hello.nonce(), hello.serial(), 0, 3, null, false, false);
      land(new Flight(now, reply.write(secrets), false, address));
    }

    assertThat(clientEvents)
        .containsExactly(
            new Event.Warning(
                "", Problem.OTHER_RELEASE, "the server speaks the protocol of 0.2.0"));
    assertThat(near.status.get(Metric.SESSIONS_OPENED)).isZero();
    loss = 0;
    assertWorksWithin(1_500);
    assertThat(client.isConnected()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theLargestDatagramTakesOnePacketThatFitsTheMtu(boolean hasKey) {
    startServer(hasKey ? Map.of("key", KEY) : Map.of());
    startClient(hasKey ? KEY : null);
    int largest = Connection.largestDatagram(SETTINGS.mtu());
    assertThat(largest).isEqualTo(1185);
    run(200, 0);
    sent.clear();

    client.send(0, Unpooled.wrappedBuffer(new byte[largest]), now);
    run(300, 0);

    assertThat(near.counters.get(Counter.MESSAGES_SENT)).isOne();
    assertThat(far.counters.get(Counter.PACKETS_EXPECTED)).isOne();
    assertThat(sent).allMatch(flight -> flight.bytes.length <= 1280 - 48);
    assertThat(near.status.get(Metric.DATAGRAMS_SPLIT)).isZero();
    client.send(0, Unpooled.wrappedBuffer(new byte[largest + 1]), now);
    run(300, 0);
    assertThat(near.status.get(Metric.DATAGRAMS_SPLIT)).isOne();
    assertThat(answers).hasSize(2);
    assertThat(warnings(clientEvents))
        .containsExactly(
            new Event.Warning(
                "",
                Problem.DATAGRAM_SPLIT,
                "a datagram of 1186 bytes takes several packets, since 1185 fit one"));
  }

  @Test
  void aServerIsSilentOnceItsClientHasStoppedAndNoReplayWakesIt() {
    assertWorksWithin(0);
    List<Flight> recording = sent.stream().filter(Flight::toServer).toList();
    int delivered = atTarget.size();
    client.close(now);
    run(100, 0);
    sent.clear();
    run(5_000, 0);
    assertThat(sent).isEmpty();

    recording.forEach(this::land);
    run(100, 0);
    assertThat(atTarget).hasSize(delivered);
    assertThat(server.isConnected()).isFalse();
  }

  @Test
  void anIdleTunnelOnlyGreetsEveryFifteenSeconds() {
    assertWorksWithin(0);
    run(20_000, 0);
    sent.clear();
    run(60_000, 0);
    assertThat(sent).hasSize(2 * 4);
    assertThat(client.isConnected() && server.isConnected()).isTrue();
  }

  @Test
  void aClientTakesANewPortWhenItsOldOneGetsNoAnswer() {
    assertWorksWithin(0);
    blocked = address;
    assertWorksWithin(6_000);
    assertThat(address).isNotEqualTo(blocked);
  }

  /** These bytes are the format. */
  @Test
  void aGreetingKeepsItsBytes() {
    byte[] bytes =
        new Greeting(Greeting.Kind.CHALLENGE, 1, 2, 0, 3, null, false, false)
            .write(new Secrets(SharedKey.of(new byte[32])));

    assertThat(HexFormat.of().formatHex(bytes))
        .isEqualTo(
            "a201"
                + "%016x%016x%016x%016x".formatted(1, 2, 0, 3)
                + "5b2a98293e7209cd6c0b2faace7133f7");
  }
}
