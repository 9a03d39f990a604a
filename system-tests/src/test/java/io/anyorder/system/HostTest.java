package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Signals, disks and the environment. */
class HostTest extends TwoHosts {
  private static final String TO = " --to 10.98.0.2:9000";

  @Test
  void aStoppedSenderOfLinesCutsNoneAndFailsAtBothEnds() throws Exception {
    near.run("seq -f 'line %0100.0f' 200000 > lines");
    Job receiver = far.start("anyorder receive --no-key --listen :9000 --once").listening();
    Job sender = near.start("anyorder send --no-key --lines --rate 10M < lines" + TO);
    receiver.prints("line");

    sender.stop().endsWith(1);
    String got = receiver.endsWith(1).out();
    assertThat(got).endsWith("\n");
    assertThat(Files.readString(folder.resolve("lines")).startsWith(got)).isTrue();
  }

  @Test
  void aSecondInterruptEndsASlowDrain() throws Exception {
    randomFile("f", 3_000_000);
    Job sender =
        near.start(
                "anyorder send --no-key --adapt=false --rate 10k --metrics 127.0.0.1:9100 f" + TO)
            .says("sending to");
    near.awaitMetric(9100, "packets_sent_total", packets -> packets > 0);

    sender.signal("INT").says("stopping").signal("INT");
    assertThat(sender.endsWith(1).err()).doesNotContain("gave up draining");
  }

  @Test
  void withoutAKeyNeitherEndStarts() throws Exception {
    randomFile("f", 100);
    far.start("anyorder receive --listen :9000 --out inbox").endsWith(2).says("--no-key");
    near.start("anyorder send f" + TO).endsWith(2).says("--no-key");
    assertThat(folder.resolve("inbox")).doesNotExist();
  }

  @Test
  void packetsUnderTheWrongKeyDoNotPutTheTimeoutOff() throws Exception {
    near.run("anyorder keygen one; anyorder keygen other");
    Job sender =
        near.start("timeout 60 anyorder send --key other < /dev/zero" + TO).says("sending to");

    assertThat(
            far.start("anyorder receive --listen :9000 --key one --timeout 1s").endsWith(1).err())
        .contains("timed out", "wrong key");
    assertThat(sender.isRunning()).isTrue();
  }

  @Test
  void aLogIsFollowedThroughEveryKindOfRotation() throws Exception {
    Job receiver = far.start("anyorder receive --no-key --listen :9000 --out inbox").listening();
    Job sender = near.start("anyorder send --no-key --lines" + TO);
    int number = 0;
    for (String rotation :
        List.of(
            "true",
            "mv inbox/lines-* old",
            "rm inbox/lines-*",
            "truncate -s 0 inbox/lines-*",
            "rm -r inbox")) {
      far.run(rotation);
      if (number % 2 == 1) {
        receiver.signal("HUP");
      }
      String line = "line " + number++;
      sender.type(line + "\n");
      Job.await(receiver::err, () -> far.run("cat inbox/lines-* || true").equals(line));
    }

    sender.endInput().endsWith(0);
    receiver.stop().endsWith(0);
    assertThat(folder.resolve("old")).hasContent("line 0");
  }

  @Test
  void aFileTooLargeForTheDiskCostsNoOther() throws Exception {
    randomFile("a", 8_000_000);
    near.run("echo b > b; echo c > c; mkdir disk");
    // The mount belongs to this one command, so it goes when that ends.
    Job receiver =
        far.start(
                "sh -c 'mount -t tmpfs -o size=4m none disk; anyorder receive --no-key --listen :9000 --out disk --once; echo $?; cd disk; find . -type f ! -name ledger | sort'")
            .listening();

    near.start("anyorder send --no-key a b c" + TO).endsWith(1).says("are missing");
    assertThat(receiver.endsWith(0).out().lines()).containsExactly("1", "./b", "./c");
    assertThat(receiver.err())
        .contains("lost a: ", "No space left", "delivered         4 B, 2 files");
  }

  @Test
  void anInboxThatRefusesTimesAndModesGetsItsFiles() throws Exception {
    randomFile("t/a", 100);
    randomFile("t/b", 200_000);
    String calls = "utimensat,?utimes,?futimesat,?chmod,fchmod,fchmodat";
    Job receiver =
        far.start(
                "strace -f --seccomp-bpf -o trace -e trace=%1$s -e inject=%1$s:error=EPERM anyorder receive --no-key --listen :9000 --out inbox --once"
                    .formatted(calls))
            .listening();

    near.run("anyorder send --no-key t" + TO);

    assertThat(receiver.endsWith(0).err())
        .containsOnlyOnce("set the times")
        .containsOnlyOnce("set the modes");
    assertSame("inbox/t/a", "t/a");
    assertSame("inbox/t/b", "t/b");
  }

  @Test
  void compressionNeedsNoTemporaryFolderThatRunsPrograms() throws Exception {
    near.run("seq 200000 > f; mkdir temp");
    String command =
        "sh -c 'mount -t tmpfs -o noexec none temp; JAVA_OPTS=-Djava.io.tmpdir=$PWD/temp exec anyorder %s'";
    Job receiver =
        far.start(command.formatted("receive --no-key --listen :9000 --out inbox --once"))
            .listening();

    near.start(command.formatted("send --no-key --compress --report report f" + TO)).endsWith(0);
    receiver.endsWith(0);
    assertSame("inbox/f", "f");
    assertThat(reported("report", "packets_sent")).isLessThan(500);
  }

  @Test
  void aChannelsFullDiskCostsNoOtherChannel() throws Exception {
    randomFile("a", 8_000_000);
    near.run("mkdir disk");
    Files.write(
        folder.resolve("r.toml"), List.of("[channel.alarms]", "[channel.a]", "out = 'disk'"));
    Files.write(
        folder.resolve("s.toml"), List.of("channel.alarms.lines = true", "channel.a.path = 'a'"));
    Job receiver =
        far.start(
                "sh -c 'mount -t tmpfs -o size=4m none disk; exec anyorder receive --no-key --listen :9000 --config r.toml'")
            .listening();
    Job sender = near.start("anyorder send --no-key --adapt=false --config s.toml" + TO);

    receiver.says("No space left");
    sender.type("alarm\n").endInput().endsWith(0);
    assertThat(receiver.prints("alarm").stop().endsWith(1).err())
        .containsPattern("alarms: .*nothing lost");
  }

  @Test
  void aTypedOptionBeatsAVariable() throws Exception {
    randomFile("f", 2_000_000);
    far.filter("udp dport 9000 numgen random mod 100 < 25 drop");
    Job receiver = far.start("anyorder receive --no-key --listen :9000 --once > got").listening();

    near.run("ANYORDER_FEC=10+4 anyorder send --no-key --loss 30% f" + TO);
    receiver.endsWith(0);
    assertSame("got", "f");
  }

  @Test
  void aMissingLocaleAndAForeignCollectorDoNoHarm() throws Exception {
    String foreign = "env -u LC_ALL LANG=xx_XX.UTF-8 _JAVA_OPTIONS=-XX:+UseG1GC anyorder";
    String accent = "$(printf '\\303\\251')";
    near.run("mkdir d%1$s; echo text > %1$s.txt".formatted(accent));
    Job receiver =
        far.start(
                "env -C d%s %s receive --no-key --listen :9000 --out inbox --once"
                    .formatted(accent, foreign))
            .listening();

    near.run(foreign + " send --no-key " + accent + ".txt" + TO);
    receiver.endsWith(0);
    assertThat(far.run("cat d%1$s/inbox/%1$s.txt; ls -d d* | wc -l".formatted(accent)))
        .isEqualTo("text\n1");
  }

  @Test
  void namesakesSurviveOverwritingAndOldTimesArrive() throws Exception {
    near.run("mkdir a b; echo a > a/n.txt; echo b > b/n.txt; touch -d @-86399.5 a/n.txt");
    Job receiver =
        far.start("anyorder receive --no-key --listen :9000 --out inbox --overwrite --once")
            .listening();

    near.run("anyorder send --no-key a/n.txt b/n.txt" + TO);
    assertThat(receiver.endsWith(0).err()).contains("4 B, 2 files").doesNotContain("sysctl");
    assertThat(far.run("cat inbox/n.txt inbox/n.txt.1; stat -c %Y inbox/n.txt"))
        .isEqualTo("a\nb\n-86400");
  }
}
