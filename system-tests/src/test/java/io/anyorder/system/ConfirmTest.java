package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** Status 0 from --confirm means that the latest version is on the far disk. */
class ConfirmTest extends Accounts {
  @Test
  void aChangedFileIsConfirmedThroughALongOutage() throws Exception {
    randomFile("f", 4 << 20);
    dropPackets(500, 1300);
    Job first = receive("--once");
    near.run(SEND + "--fec 32+4 --rate 20M f");
    first.endsWith(1);
    assertThat(missing()).isNotEmpty().allMatch(line -> line.endsWith(" of 4194304 f"));

    // The outage begins after the bytes that the old version lacks, and before those that changed.
    near.run("printf %0100d 0 | dd of=f bs=1 seek=4194204 conv=notrunc");
    endOutage();
    dropPackets(2500, 99_999_999);
    Job receiver = receive("--once --overwrite");
    Job sender = near.start(SEND_ASKING + "--fec 32+4 --rate 20M --confirm f");
    receiver.says("has fallen silent");
    awaitSilence(20);
    endOutage();

    sender.endsWith(0);
    assertSame("inbox/f", "f");
    assertThat(receiver.endsWith(0).err()).containsPattern("lost for good +nothing");
    assertThat(missing()).isEmpty();
  }

  @Test
  void aRepeatIsDeliveredAndASkippedFileGetsItsModeAndTime() throws Exception {
    Job receiver = receive("");
    for (String contents : new String[] {"on", "off", "on"}) {
      near.run("echo " + contents + " > f; " + SEND_ASKING + "--confirm f");
    }
    assertThat(far.run("cat inbox/f inbox/f.1 inbox/f.2")).isEqualTo("on\noff\non");
    receiver.stop().endsWith(0);

    far.run("for i in $(seq 3 99) 1700000000000; do echo $i > inbox/f.$i; done");
    receiver = receive("--skip-same");
    near.run(
        "echo 1700000000000 > f; chmod +x f; touch -d @1000000 f; " + SEND_ASKING + "--confirm f");
    assertThat(far.run("ls inbox | wc -l")).isEqualTo("101");
    assertThat(far.run("stat -c '%A %Y' inbox/f.1700000000000")).matches("-rwx\\S+ 1000000");
    receiver.stop().endsWith(0);
  }
}
