package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** A flow that falls silent is reported, and goes on if it returns with nothing missing. */
class SilenceTest extends Accounts {
  @Test
  void aPausedSenderLosesNothingAndTheEventsTellOfIt() throws Exception {
    randomFile("f", 4_000_000);
    // The program blocks until the file "go" exists, and then fails.
    far.run(
        """
        cat > hook <<'END'
        #!/bin/sh
        until [ -e go ]; do sleep 0.5; done
        echo $ANYORDER_EVENT $ANYORDER_EVENT_SIZE $ANYORDER_EVENT_PATH >> ran
        exit 1
        END
        chmod +x hook
        """);
    Job receiver = receive("--run ./hook");
    Job sender = near.start(SEND_ASKING + "--rate 8M f");
    awaitGauge("bytes_received_total", 1_000_000);
    assertThat(far.get(9100, "/health/link")).contains(" 200 ");

    sender.signal("STOP");
    awaitSilence(20);
    assertThat(receiver.err()).contains("has fallen silent");
    assertThat(far.get(9100, "/health/link")).contains(" 503 ");
    assertThat(far.get(9100, "/health")).contains(" 200 ");
    sender.signal("CONT").endsWith(0);

    awaitFile("inbox/f");
    assertSame("inbox/f", "f");
    assertThat(far.get(9100, "/health/link")).contains(" 200 ");
    far.run("touch go");
    receiver.stop().endsWith(0);
    assertThat(missing()).isEmpty();
    // On a busy machine, the link counts as down before the sender has started.
    assertThat(lines("ran").stream().dropWhile("link_down"::equals))
        .containsExactly(
            "link_up",
            "link_down",
            "link_up",
            "file_arrived 4000000 " + folder.toRealPath().resolve("inbox/f"));
    assertThat(lines("events"))
        .hasSameSizeAs(lines("ran"))
        .allMatch(line -> line.startsWith("{\"time\":"));
    assertThat(events("file_arrived").get(0)).contains(near.run("sha256sum f | cut -c-64"));
  }

  @Test
  void anIdleConnectionOutlivesAnOutage() throws Exception {
    assertBytesFollowAnEmptyOutage("", 17);
  }

  @Test
  void aPlannedOutageDoesNotDelayTheBytesAfterAnEmptyOne() throws Exception {
    assertBytesFollowAnEmptyOutage("--outage 30s", 8);
  }

  private void assertBytesFollowAnEmptyOutage(String options, int seconds) throws Exception {
    Job server = far.start("socat -u TCP-LISTEN:6514 -");
    Job receiver = far.start(LISTEN + "--tcp-out 127.0.0.1:6514").listening();
    near.start(SEND + "--tcp-in 127.0.0.1:5514 " + options).listening();
    Job client = near.start("socat -u - TCP:127.0.0.1:5514").type("before ");
    server.prints("before ");

    beginOutage();
    awaitSilence(seconds);
    endOutage();
    long returned = System.nanoTime();
    client.type("after");

    server.prints("before after");
    assertThat((System.nanoTime() - returned) / 1e9).isLessThan(10);
    client.endInput();
    server.endsWith(0);
    awaitGauge("connections_delivered_total", 1);
    // Only the next census, a second later, shows that the outage hid no whole connection.
    Thread.sleep(3_000);
    receiver.stop().endsWith(0);
  }

  @Test
  void aStreamThatIsStoppedWhileItsProducerPausesGetsNoName() throws Exception {
    Job receiver = receive("--once");
    Job sender = near.start(SEND).type("the first half");
    awaitGauge("messages_delivered_total", 1);

    sender.stop().endsWith(1);

    receiver.endsWith(1);
    assertThat(far.run("ls inbox")).isEmpty();
  }
}
