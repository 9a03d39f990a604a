package io.anyorder.system;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The missing list stays true through restarts of either end, and through a failing disk. */
class MissingFilesTest extends Accounts {
  @Test
  void aFileThatLeftInALongOutageIsNamedThoughTheSenderRestarted() throws Exception {
    randomFile("outbox/before", 100);
    Job receiver = receive("");
    Job sender = near.start(SEND + "--watch outbox --settle 0.1s");
    awaitFile("inbox/before");
    awaitFile("outbox/.sent/before");
    far.run("rm inbox/before");

    beginOutage();
    randomFile("outbox/lost", 100);
    awaitFile("outbox/.sent/lost");
    sender.signal("KILL").endsWith(137);
    sender = near.start(SEND + "--watch outbox --settle 0.1s");
    awaitSilence(74);
    endOutage();
    long returned = System.nanoTime();

    awaitMissing("all lost");
    assertThat((System.nanoTime() - returned) / 1e9).isLessThan(60);
    near.run("mv outbox/.sent/lost outbox");
    awaitFile("inbox/lost");
    awaitMissing();
    sender.stop().endsWith(0);
    receiver.stop().endsWith(0);
    assertThat(events("file_lost")).singleElement().asString().contains("inbox/lost");
  }

  @Test
  void aKilledReceiverListsExactlyWhatItLacks() throws Exception {
    for (int i = 0; i < 40; i++) {
      randomFile("t/f%02d".formatted(i), 100_000);
    }
    Job first = receive("");
    Job sender = near.start(SEND + "--rate 5M t");
    awaitFile("inbox/t/f09");
    first.signal("KILL").endsWith(137);
    sender.endsWith(0);
    String absent = far.run("for f in t/*; do [ -e inbox/$f ] || echo $f; done");
    far.run("mv inbox/t taken");

    Job second = receive("--once");
    assertThat(missing().stream().map(line -> line.replaceFirst(".* ", "")).distinct())
        .filteredOn(name -> !name.equals("t"))
        .isNotEmpty()
        .containsExactlyElementsOf(absent.lines().toList());
    near.run("cp list copy; " + SEND + "--only copy t");

    second.endsWith(0);
    assertThat(far.run("ls inbox/t | sed s,^,t/,")).isEqualTo(absent);
    assertThat(missing()).isEmpty();
  }

  @Test
  void filesFromBeforeTheFirstContactOrARestartAreNotLost() throws Exception {
    randomFile("outbox/early", 100);
    // Settling makes the journal clearly older than the receiver. Its age is in whole seconds.
    Job sender = near.start(SEND + "--watch outbox --settle 10s");
    awaitFile("outbox/.sent/early");
    sender.stop().endsWith(0);

    Job first = receive("");
    sender = near.start(SEND + "--watch outbox --settle 0.1s");
    first.says("1 file from before this receiver first heard it");
    randomFile("outbox/a", 100);
    awaitFile("inbox/a");
    first.signal("KILL").endsWith(137);
    far.run("rm inbox/a");

    Job second = receive("");
    randomFile("outbox/b", 100);
    awaitFile("inbox/b");
    sender.stop().endsWith(0);
    assertThat(second.stop().endsWith(0).err()).doesNotContain("first heard");
    assertThat(far.run("ls inbox")).isEqualTo("b");
    assertThat(lines("list")).isNotEmpty().noneMatch(line -> line.contains("Missing too"));
    assertThat(missing()).isEmpty();
    assertThat(events("file_lost")).isEmpty();
    assertThat(events("data_lost")).isEmpty();
  }

  @Test
  void whatTheSecondReleaseKeptSurvivesAWriteErrorAndIsCompleted() throws Exception {
    byte[] contents = random(200_000, 1);
    write("kept", contents);
    randomFile("gone", 100);
    randomFile("large", 3_000_000);
    String key = "inbox/.anyorder-keep/" + far.run("printf kept | sha256sum | cut -c-32");
    ByteBuffer map = ByteBuffer.allocate(47).put("anyorder keep 1\n".getBytes(US_ASCII));
    map.putLong(contents.length).putShort((short) 4).put("kept".getBytes(US_ASCII));
    write(key + ".map", map.put((byte) 1).putLong(0).putLong(65_536).array());
    write(key + ".data", Arrays.copyOf(contents, 65_536));
    write(
        "inbox/.anyorder-keep/missing",
        "# anyorder missing list, version 1\nall gone\n65536-199999 of 200000 kept\n"
            .getBytes(US_ASCII));

    Job limited =
        far.start("prlimit --fsize=1000000 " + LISTEN + "--out inbox --missing list --once")
            .listening();
    assertThat(missing()).containsExactly("all gone", "65536-199999 of 200000 kept");
    near.run(SEND + "large");
    assertThat(limited.endsWith(1).err()).contains("File too large").doesNotContain("--loss");
    assertThat(missing()).contains("all gone", "65536-199999 of 200000 kept");

    Job receiver = receive("--once");
    near.run("cp list copy; " + SEND + "--only copy gone kept large");
    receiver.endsWith(0);
    for (String name : new String[] {"gone", "kept", "large"}) {
      assertSame("inbox/" + name, name);
    }
    assertThat(missing()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"outbox/d", "--watch outbox"})
  void aChainOf1500FoldersArrives(String input) throws Exception {
    String chain = "d/".repeat(1500);
    try {
      near.run("mkdir -p outbox/" + chain + "; echo end > outbox/" + chain + "f");
      Job receiver = receive("--once");
      long start = System.nanoTime();
      Job sender = near.start(SEND + input);
      if (input.startsWith("--watch")) {
        sender.says("sent d/").stop();
      }
      sender.endsWith(0);
      receiver.endsWith(0);
      assertThat((System.nanoTime() - start) / 1e9).isLessThan(40);
      assertThat(far.run("cat inbox/" + chain + "f")).isEqualTo("end");
    } finally {
      near.run("rm -rf outbox inbox");
    }
  }
}
