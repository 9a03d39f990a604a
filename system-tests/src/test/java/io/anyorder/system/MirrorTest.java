package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import org.junit.jupiter.api.Test;

/** Real trees are mirrored over a lossy link, and the tools that read them agree. */
class MirrorTest extends Accounts {
  private static final String GIT = "git -c user.name=a -c user.email=a@example.org -C repo ";

  @Test
  void aGitRepositoryStaysWholeOverThreeDaysAndOnlyItsChangesCross() throws Exception {
    far.filter("udp dport 9000 numgen random mod 100 < 5 drop");
    receive("--mirror");
    for (int i = 0; i < 60; i++) {
      randomFile("repo/src/f" + i, 40_000);
    }
    near.run(
        "git init -q repo; mkdir repo/empty; ln -s src/ repo/link; ln -s \"$(printf 'x\\377')\" repo/dangling; chmod 555 repo/empty");
    near.run(GIT + "add -A; " + GIT + "commit -qm one");
    assertThat(mirror(1)).isGreaterThan(4_800_000);

    randomFile("repo/new", 40_000);
    near.run(
        "mv repo/src repo/lib; rm repo/lib/f1; mkdir repo/lib/f1; echo x > repo/lib/f1/inner; chmod 700 repo/lib/f2");
    near.run(GIT + "add -A; " + GIT + "commit -qm two");
    assertThat(mirror(2)).isLessThan(250_000);

    near.run(
        "rm -r repo/lib/f1; echo y > repo/lib/f1; "
            + GIT
            + "add -A; "
            + GIT
            + "commit -qm three; "
            + GIT
            + "gc -q");
    mirror(3);
    far.run("git -C inbox/repo fsck --strict");
  }

  @Test
  void aChannelScansAgainAndOneResendMakesUpForAMissedRun() throws Exception {
    Files.writeString(
        folder.resolve("send.toml"),
        "[channel.docs]\npath = 'share'\nmirror = true\ninterval = '1s'\n");
    randomFile("share/a", 100_000);
    Job receiver = receive("--mirror");
    Job sender = near.start(SEND + "--config send.toml");
    receiver.says("docs: the copy of share equals the run");

    beginOutage();
    randomFile("share/b", 100_000);
    Job.await(
        () -> "the run",
        () -> near.run("find .logs -name changes -newer share/b").contains("changes"));
    awaitSilence(3);
    endOutage();
    receiver.says("it lacks the changes of a run");
    Job.await(() -> "the list", () -> lines("list.docs").contains("all share"));
    assertThat(far.get(9100, "/status.json"))
        .contains("not whole", "anyorder resend missing-docs.txt");

    near.run("anyorder resend list.docs");
    Job.await(() -> "the copy", () -> !lines("list.docs").contains("all share"));
    assertThat(near.run("rsync -n -a -c -i --delete share/ inbox/docs/share/")).isEmpty();
    sender.stop().endsWith(0);
    receiver.stop().endsWith(0);
  }

  @Test
  void anImageOfHolesNeitherCrossesNorFillsTheDisk() throws Exception {
    randomFile("data", 2 << 20);
    near.run("truncate -s 200M image; dd if=data of=image bs=1M seek=70 conv=notrunc status=none");
    far.filter("udp dport 9000 numgen random mod 100 < 5 drop");
    Job receiver = receive("--once");
    near.start(SEND + "--report r image").endsWith(0);
    receiver.endsWith(0);

    assertSame("inbox/image", "image");
    assertThat(reported("r", "bytes_sent")).isLessThan(8_000_000);
    assertThat(Long.parseLong(far.run("stat -c %b inbox/image")) * 512).isLessThan(2_200_000);
  }

  @Test
  void aReceiverWithoutPrivilegesChangesReadOnlyFolders() throws Exception {
    near.run(
        "mkdir -p repo/gone repo/stays; for f in a b gone/c stays/d stays/e; do echo $f > repo/$f; done; chmod -R a-w repo");
    far.start(
            "setpriv --bounding-set -all --inh-caps -all "
                + LISTEN
                + "--out inbox --events events --mirror")
        .listening();
    mirror(1);
    near.run("rm -r repo/a repo/gone repo/stays/d");
    mirror(2);
  }

  /** Makes that run one-way, and returns the bytes that it took. */
  private long mirror(int run) throws Exception {
    near.start(SEND + "--rate 50M --report r --mirror repo").endsWith(0);
    Job.await(
        () -> "run " + run + " in " + lines("events"),
        () ->
            lines("events").stream().filter(line -> line.contains("mirror_whole")).count() == run);
    assertThat(near.run("rsync -n -a -c -i --delete repo/ inbox/repo/")).isEmpty();
    assertThat(missing()).isEmpty();
    return reported("r", "bytes_sent");
  }
}
