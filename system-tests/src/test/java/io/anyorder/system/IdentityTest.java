package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each dropped file counts by itself, whatever its name and whatever befalls the records. */
class IdentityTest extends Accounts {
  private static final String QUICKLY = " --settle 0.1s --outage 0s";
  private static final String WATCH = SEND + "--watch outbox" + QUICKLY;

  @BeforeEach
  void makeOutbox() throws Exception {
    near.run("mkdir outbox");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theSecondOfThreeNamesakesStaysListedUntilItIsResent(boolean hasChannels) throws Exception {
    Files.write(
        folder.resolve("r.toml"),
        List.of("[channel.reports]", "out = 'inbox'", "missing = 'list'"));
    Files.write(
        folder.resolve("s.toml"),
        List.of("[channel.reports]", "watch = 'outbox'", "settle = '0.1s'", "outage = '0s'"));
    String receive = LISTEN + (hasChannels ? "--config r.toml" : "--out inbox --missing list");
    Job receiver = far.start(receive).listening();
    near.start(hasChannels ? SEND + "--config s.toml" : WATCH);
    drop("outbox", "daily.csv", "monday");
    awaitFile("inbox/daily.csv");
    lose("outbox", "daily.csv", "tuesday");
    drop("outbox", "daily.csv", "wednesday");
    awaitFile("inbox/daily.csv.1");
    receiver.says("lost daily.csv").stop().endsWith(1);
    assertThat(missing()).containsExactly("all daily.csv");

    receiver = far.start(receive).listening();
    near.run("anyorder resend list " + (hasChannels ? "--config s.toml" : "--watch outbox"));

    awaitMissing();
    assertThat(far.run("cat inbox/daily.csv*").lines())
        .containsExactly("monday", "wednesday", "tuesday");
  }

  @Test
  void withOverwriteALaterFileMakesUpForALostOne() throws Exception {
    Job receiver = receive("--overwrite");
    near.start(WATCH);
    drop("outbox", "daily.csv", "monday");
    awaitFile("inbox/daily.csv");
    lose("outbox", "daily.csv", "tuesday");
    awaitMissing("all daily.csv");

    drop("outbox", "daily.csv", "wednesday");

    awaitMissing();
    receiver.stop().endsWith(0);
    assertThat(lines("inbox/daily.csv")).containsExactly("wednesday");
  }

  @Test
  void theLossesOfACopiedOutboxAreListed() throws Exception {
    Job receiver = receive("");
    near.start(WATCH);
    drop("outbox", "a", "a");
    near.run("cp -a outbox copy");
    near.start(SEND + "--watch copy" + QUICKLY);
    drop("outbox", "b", "b");
    drop("outbox", "c", "c");
    awaitFile("inbox/c");

    lose("copy", "d", "d");

    awaitMissing("all d");
    receiver.stop().endsWith(1);
  }

  @Test
  void theLossesAfterAnOlderJournalIsRestoredAreListed() throws Exception {
    Job receiver = receive("");
    Job sender = near.start(WATCH);
    drop("outbox", "a", "a");
    near.run("cp -a outbox/.anyorder-journal backup");
    drop("outbox", "b", "b");
    drop("outbox", "c", "c");
    awaitFile("inbox/c");
    sender.signal("KILL").endsWith(137);
    near.run("cp backup/* outbox/.anyorder-journal");
    near.start(WATCH);

    lose("outbox", "d", "d");

    awaitMissing("all d");
    receiver.stop().endsWith(1);
  }

  @Test
  void aDeletedJournalIsMadeAgain() throws Exception {
    receive("");
    Job sender = near.start(WATCH);
    drop("outbox", "a", "a");
    awaitFile("inbox/a");
    beginOutage();
    drop("outbox", "b", "b");

    near.run("rm -r outbox/.anyorder-journal");
    awaitFile("outbox/.anyorder-journal/state");
    sender.signal("KILL").endsWith(137);
    endOutage();
    near.start(WATCH);

    awaitMissing("all b");
  }

  @Test
  void aFlippedBitInTheLedgerForgetsNoName() throws Exception {
    Job receiver = receive("");
    Job sender = near.start(WATCH);
    drop("outbox", "first", "first");
    awaitFile("inbox/first");
    String[] expected = new String[12];
    beginOutage();
    for (int i = 0; i < expected.length; i++) {
      drop("outbox", "f%02d".formatted(i), "text");
      expected[i] = "all f%02d".formatted(i);
    }
    endOutage();
    awaitMissing(expected);
    sender.stop().endsWith(0);
    receiver.stop().endsWith(1);
    byte[] ledger = Files.readAllBytes(folder.resolve("inbox/.anyorder-keep/ledger"));
    ledger[40] ^= 4;
    write("inbox/.anyorder-keep/ledger", ledger);
    far.run("rm list");

    receive("").says("is damaged");

    awaitMissing(expected);
    assertThat(lines("list")).anyMatch(line -> line.startsWith("# In doubt"));
  }

  @Test
  void theFilesThatAFullDiskLostStayListedAfterARestart() throws Exception {
    String[] expected = new String[20];
    for (int i = 0; i < expected.length; i++) {
      randomFile("t/f%02d".formatted(i), 5_000);
      expected[i] = "all t/f%02d".formatted(i);
    }
    String receive = LISTEN + "--out disk --missing list";
    // The mount belongs to this one command, so it goes when that ends.
    Job receiver =
        far.start(
                "sh -c 'mkdir disk; mount -t tmpfs -o size=1m none disk; cat /dev/zero > disk/ballast; %s --once; echo $?; rm disk/ballast; exec %s'"
                    .formatted(receive, receive))
            .listening();

    near.run(SEND + "t");

    receiver.prints("1").says("still missing from earlier runs: 20 files").stop().endsWith(0);
    assertThat(missing()).containsExactly(expected);
  }

  /** Returns when the file has been sent. */
  private void drop(String outbox, String name, String line) throws Exception {
    near.run("echo %s > draft; mv draft %s/%s".formatted(line, outbox, name));
    Job.await(
        () -> name + " to be sent", () -> !Files.exists(folder.resolve(outbox).resolve(name)));
  }

  private void lose(String outbox, String name, String line) throws Exception {
    beginOutage();
    drop(outbox, name, line);
    endOutage();
  }
}
