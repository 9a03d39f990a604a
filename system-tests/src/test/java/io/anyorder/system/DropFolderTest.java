package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A drop folder that other users write into. */
class DropFolderTest extends Accounts {
  /** Without its capabilities, root can neither write to nor look into what another user has. */
  private static final String WATCH =
      "setpriv --bounding-set -all --inh-caps -all " + SEND + "--watch outbox ";

  @Test
  void aFileThatCannotBeMovedIsSentOnce() throws Exception {
    randomFile("outbox/theirs/f", 100);
    near.run("chown -R 65534 outbox/theirs; chmod 755 outbox/theirs");
    Job receiver = receive("");

    for (String later : new String[] {"a", "b"}) {
      Job sender = near.start(WATCH).says("theirs/f was sent, but cannot be moved to .sent");
      randomFile("outbox/" + later, 100);
      awaitFile("inbox/" + later);
      sender.stop().endsWith(0);
    }

    receiver.stop().endsWith(0);
    assertThat(far.run("ls inbox/theirs")).isEqualTo("f");
    assertThat(events("file_arrived")).hasSize(3);
  }

  @Test
  void aFileThatAnUnseenWriterGoesOnWithIsSentAgain() throws Exception {
    near.run("mkdir outbox");
    receive("");
    Job writer =
        near.start("setpriv --reuid 65534 --regid 65534 --clear-groups cat > outbox/f").type("one");
    Job.await(() -> "the first half", () -> !lines("outbox/f").isEmpty());
    Job sender = near.start(WATCH + "--settle 0.1s");
    awaitFile("outbox/.sent/f");

    writer.type(" two").endInput().endsWith(0);

    sender.says("f changed after it was sent");
    Job.await(() -> "the whole file", () -> lines("inbox/f").contains("one two"));
    assertThat(far.run("ls inbox")).isEqualTo("f");
  }

  @Test
  void anotherUsersWriterMayPause() throws Exception {
    near.run("mkdir -m 777 outbox");
    Job receiver = receive("");
    near.start(WATCH).says("watching");

    near.run(
        "cd outbox; setpriv --reuid 65534 --regid 65534 --clear-groups sh -c '(echo one; sleep 12; echo two) > dump.csv'");

    awaitFile("inbox/dump.csv");
    assertThat(lines("inbox/dump.csv")).containsExactly("one", "two");
    receiver.stop().endsWith(0);
    assertThat(events("file_arrived")).hasSize(1);
  }

  @Test
  void aTreeThatIsMovedInArrivesWholeAndWhatStaysIsNamed() throws Exception {
    near.run(
        "mkdir -p outbox t/empty t/.git; echo a > t/.git/HEAD; echo b > t/engine.part; ln -s nowhere t/link");
    Job receiver = receive("");
    Job sender = near.start(WATCH).says("watching");

    near.run("mv t outbox; echo c > outbox/upload.part");

    awaitMissing("all t/link");
    for (String name : List.of("t/.git/HEAD", "t/engine.part", "t/empty")) {
      awaitFile("inbox/" + name);
    }
    sender.says("not sent: upload.part").stop().endsWith(0);
    assertThat(sender.err()).containsOnlyOnce("t/link").containsOnlyOnce("upload.part");
    receiver.stop().endsWith(1);
  }

  @Test
  void whatIsKnownOfAPrivateFileStaysPrivate() throws Exception {
    near.run("mkdir -p outbox/d; echo 1 > outbox/d/open");
    receive("");
    near.start(WATCH + "--settle 0.1s --outage 0s");
    awaitFile("inbox/d/open");
    awaitFile("outbox/.sent/d/open");

    beginOutage();
    near.run("chmod 700 outbox/d; echo 4821 > outbox/d/pin");
    awaitFile("outbox/.sent/d/pin");
    endOutage();

    awaitMissing("all d/pin");
    assertThat(folder.resolve("list"))
        .content()
        .doesNotContain(near.run("echo 4821 | sha256sum | cut -c-8"));
    assertThat(
            near.run(
                    "stat -c %a outbox/.sent/d outbox/.anyorder-journal/entries inbox/.anyorder-keep/ledger")
                .lines())
        .containsExactly("700", "600", "600");
  }

  @Test
  void aResentFileReplacesItsOwnBeginning() throws Exception {
    near.run("mkdir outbox; echo one > outbox/f");
    receive("");
    near.start(WATCH + "--settle 0.1s --outage 0s");
    awaitFile("inbox/f");
    awaitFile("outbox/.sent/f");
    beginOutage();
    near.run("(echo one; echo two) > draft; mv draft outbox/f");
    awaitFile("outbox/.sent/f.1");
    endOutage();
    awaitMissing("all f");

    near.run("anyorder resend list --watch outbox");

    awaitMissing();
    assertThat(far.run("ls inbox; cat inbox/f").lines()).containsExactly("f", "one", "two");
  }

  @Test
  void aFileOnAnotherFileSystemMovesToSent() throws Exception {
    receive("");
    near.start(
        "sh -c 'mkdir -p outbox/disk; mount -t tmpfs none outbox/disk; echo a > outbox/disk/f; exec %s --watch outbox'"
            .formatted(SEND));

    awaitFile("outbox/.sent/disk/f");
    awaitFile("inbox/disk/f");
    assertSame("outbox/.sent/disk/f", "inbox/disk/f");
  }

  @ParameterizedTest
  @ValueSource(strings = {"--watch outbox --settle 0.1s", "outbox/t"})
  void modesArriveUnderTheReceiversUmask(String input) throws Exception {
    near.run(
        "mkdir -p outbox/t/private outbox/t/shared; cd outbox/t; touch private/key program shared/notes; chmod 755 .; chmod 700 private; chmod 600 private/key; chmod 6755 program; chmod 1777 shared; chmod 666 shared/notes");
    Job receiver =
        far.start("sh -c 'umask 027; exec %s --out inbox'".formatted(LISTEN)).listening();

    near.start(SEND + input);

    String list = "cd inbox; find t -printf '%p %m\\n' | sort";
    List<String> expected =
        List.of(
            "t 750",
            "t/private 700",
            "t/private/key 600",
            "t/program 750",
            "t/shared 750",
            "t/shared/notes 640");
    awaitFile("inbox/t");
    Job.await(() -> far.run(list), () -> far.run(list).lines().toList().equals(expected));
    receiver.stop().endsWith(0);
  }

  @Test
  void filesSettleAreIgnoredAndExpire() throws Exception {
    String[] ignored = {"a.filepart", "b.partial", "c.bak", "skip/d"};
    for (String name : ignored) {
      randomFile("outbox/" + name, 100);
    }
    receive("");
    near.start(SEND + "--watch outbox --settle 6s --ignore '*.bak' --ignore skip --keep-sent 2s")
        .says("watching");

    long written = System.nanoTime();
    randomFile("outbox/f", 100);
    awaitFile("outbox/.sent/f");
    assertThat((System.nanoTime() - written) / 1e9).isGreaterThan(6);
    Job.await(() -> "the expiry", () -> !Files.exists(folder.resolve("outbox/.sent/f")));

    awaitFile("inbox/f");
    assertThat(far.run("ls inbox")).isEqualTo("f");
    assertThat(ignored).allMatch(name -> Files.exists(folder.resolve("outbox/" + name)));
  }
}
