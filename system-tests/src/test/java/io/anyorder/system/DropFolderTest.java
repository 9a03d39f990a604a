package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import org.junit.jupiter.api.Test;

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
    receive("--overwrite");
    Job writer =
        near.start("setpriv --reuid 65534 --regid 65534 --clear-groups cat > outbox/f").type("one");
    Job.await(() -> "the first half", () -> !lines("outbox/f").isEmpty());
    Job sender = near.start(WATCH);
    awaitFile("outbox/.sent/f");

    writer.type(" two").endInput().endsWith(0);

    sender.says("f changed after it was sent");
    Job.await(() -> "the whole file", () -> lines("inbox/f").contains("one two"));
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
