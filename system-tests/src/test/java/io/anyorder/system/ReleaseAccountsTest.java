package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;

/** What a release stored for a drop folder is used by this build, with the same configuration. */
@DisabledIfSystemProperty(
    named = "anyorder.release",
    matches = ".*/(ae9e9df|59faa92)\\p{XDigit}+",
    disabledReason = "0.3.0 has the first journal, ledger and configuration file")
class ReleaseAccountsTest extends TwoBuilds {
  private final AtomicBoolean isDown = new AtomicBoolean();

  @Test
  void theJournalAndTheLedgerGoOn() throws Exception {
    Files.createDirectory(folder.resolve("outbox"));
    Files.write(
        folder.resolve("r.toml"),
        List.of(
            "listen = '127.0.0.1:0'", "[channel.reports]", "out = 'inbox'", "missing = 'list'"));
    Files.write(
        folder.resolve("s.toml"),
        List.of("[channel.reports]", "watch = 'outbox'", "settle = '0.1s'", "outage = '0s'"));
    Job receiver = start(Build.RELEASE, "receive --config r.toml");
    Job sender = send(Build.RELEASE, receiver);
    drop("arrived");
    awaitFile("inbox/arrived");
    isDown.set(true);
    drop("in-the-ledger");
    isDown.set(false);
    awaitMissing("all in-the-ledger");
    isDown.set(true);
    drop("in-the-journal");
    sender.signal("KILL").endsWith(137);
    receiver.signal("KILL").endsWith(137);
    isDown.set(false);
    Files.delete(folder.resolve("list"));

    receiver = start(Build.CURRENT, "receive --config r.toml").says("earlier runs: 1 file");
    send(Build.CURRENT, receiver);
    awaitMissing("all in-the-journal", "all in-the-ledger");
    start("resend --config s.toml list").endsWith(0);

    awaitMissing();
    assertThat(folder.resolve("inbox").toFile().list())
        .containsExactlyInAnyOrder(".anyorder-keep", "arrived", "in-the-journal", "in-the-ledger");
    assertSame("inbox/in-the-journal", "outbox/.sent/in-the-journal");
    assertSame("inbox/in-the-ledger", "outbox/.sent/in-the-ledger");
  }

  private Job send(Build build, Job receiver) throws Exception {
    String link = relay(receiver, number -> isDown.get()).address();
    return start(build, "send --config s.toml --to " + link);
  }

  private void drop(String name) throws Exception {
    randomFile(name, 100);
    Files.move(folder.resolve(name), folder.resolve("outbox").resolve(name));
    awaitFile("outbox/.sent/" + name);
    // The relay may not have read the last packets yet.
    Thread.sleep(300);
  }

  private void awaitMissing(String... expected) throws Exception {
    Path list = folder.resolve("list");
    Job.await(
        () -> List.of(expected) + " in place of " + Files.readString(list),
        () ->
            Files.readAllLines(list).stream()
                .filter(line -> !line.startsWith("#"))
                .toList()
                .equals(List.of(expected)));
  }
}
