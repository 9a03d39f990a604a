package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Trees and watched folders, from {@code send} to {@code receive}. */
class FolderTest {
  private static final byte[] NOTHING = {};

  @TempDir Path folder;

  @Test
  void aTreeArrivesWithItsTimesAndModes() throws Exception {
    Path tree = Files.createDirectories(folder.resolve("tree/deep/empty")).getParent().getParent();
    Files.write(tree.resolve("deep/large"), Call.randomBytes(200_000, 1));
    Files.write(tree.resolve("nothing"), NOTHING);
    Files.writeString(FileName.of("日本語 ü+%20\u001b[2J").in(tree), "names");
    Files.writeString(FileName.of(new byte[] {'l', (byte) 0xE9}).in(tree), "Latin-1");
    Files.setPosixFilePermissions(
        Files.writeString(tree.resolve("run"), "#!/bin/sh"),
        PosixFilePermissions.fromString("rwx------"));
    Files.setLastModifiedTime(
        tree.resolve("run"), FileTime.from(Instant.parse("1999-01-02T03:04:05.678Z")));
    Files.setLastModifiedTime(tree.resolve("deep"), FileTime.fromMillis(1000));

    try (Call receiver = Call.receive("--once --out %s", folder.resolve("in"))) {
      Call.of("send --to %s %s", receiver.address(), tree).endsWith(0);
      assertThat(receiver.endsWith(0).err()).doesNotContain("\u001b");
    }
    assertThat(describe(folder.resolve("in/tree"))).hasSize(8).isEqualTo(describe(tree));
    assertThat(folder.resolve("in").toFile().list()).containsExactly("tree");
  }

  @Test
  void smallFilesCostLessThanTwiceTheirContentsAndNames() throws Exception {
    Path tree = Files.createDirectory(folder.resolve("t"));
    long payload = 0;
    for (int i = 0; i < 2_000; i++) {
      Files.write(tree.resolve("file-" + i), Call.randomBytes(i % 64, i));
      payload += i % 64 + ("t/file-" + i).length();
    }
    List<byte[]> packets = Tap.record(NOTHING, folder, "--latency 1s %s", tree);
    assertThat(packets.stream().mapToLong(packet -> packet.length).sum()).isLessThan(2 * payload);
    try (Call receiver = Call.receive("--once --out %s", folder.resolve("in"))) {
      Tap.replay(packets, receiver.socketAddress());
      receiver.endsWith(0);
    }
    assertThat(describe(folder.resolve("in/t"))).isEqualTo(describe(tree));
  }

  @Test
  void aLossCostsOnlyTheFileItTouches() throws Exception {
    Path tree = Files.createDirectory(folder.resolve("t"));
    for (String name : List.of("a", "b", "c")) {
      Files.write(tree.resolve(name), Call.randomBytes(300_000, name.hashCode()));
    }
    List<byte[]> packets = Tap.record(NOTHING, folder, "--fec 50+2 --latency 1s %s", tree);
    try (Call receiver = Call.receive("--once --wait 100ms --out %s", folder.resolve("in"))) {
      Tap.replay(Tap.withoutBlock(packets, 7), receiver.socketAddress());
      assertThat(receiver.endsWith(1).err()).contains("lost t/b:");
    }
    assertThat(folder.resolve("in/t").toFile().list()).containsExactlyInAnyOrder("a", "c");
    assertThat(folder.resolve("in/t/c")).hasSameBinaryContentAs(tree.resolve("c"));
  }

  @Test
  void farTooMuchLossLeavesNoWrongOrPartialFile() throws Exception {
    Path tree = Files.createDirectory(folder.resolve("t"));
    for (int i = 0; i < 300; i++) {
      Files.write(tree.resolve("f" + i), Call.randomBytes(i % 30 == 0 ? 150_000 : i * 3, i));
    }
    Impairments link = Impairments.builder().loss(0.4).substitute(0.005).build();
    try (Call receiver =
            Call.receive("--once --wait 200ms --timeout 2s --out %s", folder.resolve("in"));
        LossyProxy proxy =
            LossyProxy.builder().impairments(link).seed(3).start(receiver.socketAddress())) {
      Call.of("send --adapt=false --to %s %s", Addresses.format(proxy.localAddress()), tree)
          .endsWith(0);
      assertThat(receiver.endsWith(1).err()).contains("--loss");
    }
    Path ledger = folder.resolve("in/.anyorder-keep/ledger");
    try (Stream<Path> files = Files.walk(folder.resolve("in")).filter(Files::isRegularFile)) {
      assertThat(files.filter(file -> !file.equals(ledger)))
          .hasSizeBetween(1, 299)
          .allSatisfy(
              file -> assertThat(file).hasSameBinaryContentAs(tree.resolve(file.getFileName())));
    }
  }

  @Test
  void anExistingFileIsKeptUnlessOverwriteIsGiven() throws Exception {
    Path file = Files.writeString(folder.resolve("note"), "new");
    Path out = Files.createDirectory(folder.resolve("in"));
    Files.writeString(out.resolve("note"), "old");
    try (Call receiver = Call.receive("--once --out %s", out)) {
      Call.of("send --to %s %s", receiver.address(), file).endsWith(0);
      assertThat(receiver.endsWith(0).err()).contains("note.1");
    }
    assertThat(out.resolve("note")).hasContent("old");
    assertThat(out.resolve("note.1")).hasContent("new");
    try (Call receiver = Call.receive("--once --overwrite --out %s", out)) {
      Call.of("send --to %s %s", receiver.address(), file).endsWith(0);
      receiver.endsWith(0);
    }
    assertThat(out.resolve("note")).hasContent("new");
  }

  @Test
  void aLinkInATreeIsNamedAndSkipped() throws Exception {
    Path tree = Files.createDirectory(folder.resolve("t"));
    Files.createSymbolicLink(
        tree.resolve("link"), Files.writeString(folder.resolve("secret"), "x"));
    try (Call receiver = Call.receive("--once --out %s", folder.resolve("in"))) {
      assertThat(Call.of("send --to %s %s", receiver.address(), tree).endsWith(1).err())
          .contains("not sent: t/link");
      assertThat(receiver.endsWith(1).err()).contains("lost t/link: the sender cannot send it");
    }
    assertThat(folder.resolve("in/t")).isEmptyDirectory();
  }

  @Test
  void aSenderThatIsStoppedMidFileLeavesNoFile() throws Exception {
    Path file = Files.write(folder.resolve("slow"), Call.randomBytes(20_000_000, 5));
    Path out = folder.resolve("in");
    try (Call receiver = Call.receive("--once --out %s", out);
        Call sender = Call.of("send --rate 10M --to %s %s", receiver.address(), file)) {
      Call.await(
          "a part file",
          () ->
              out.toFile()
                      .list((parent, name) -> new File(parent, name + "/0.part").exists())
                      .length
                  > 0);
      sender.stop().endsWith(1);
      assertThat(receiver.endsWith(1).err()).contains("lost slow: the sender was stopped");
    }
    assertThat(out.toFile().list()).containsExactly(".anyorder-keep");
  }

  @Test
  @org.junit.jupiter.api.condition.EnabledOnOs(org.junit.jupiter.api.condition.OS.LINUX)
  void aWatchedFileIsSentOnceItIsClosedAndThenMovedAside() throws Exception {
    Path watched = Files.createDirectories(folder.resolve("w/sub")).getParent();
    Path out = folder.resolve("in");
    Files.writeString(watched.resolve("sub/early"), "before the start");
    Files.writeString(watched.resolve("download.part"), "unfinished");
    try (Call receiver = Call.receive("--out %s", out);
        OutputStream writer = Files.newOutputStream(watched.resolve("open"))) {
      writer.write("first half, ".getBytes(UTF_8));
      try (Call sender = Call.of("send --to %s --watch %s", receiver.address(), watched)) {
        Call.await("the move", () -> Files.exists(watched.resolve(".sent/sub/early")));
        sender.stop().endsWith(0);
      }
      assertThat(out.resolve("open")).doesNotExist();
      writer.write("second half".getBytes(UTF_8));
      writer.close();
      try (Call restarted = Call.of("send --to %s --watch %s", receiver.address(), watched)) {
        Call.await("the second file", () -> Files.exists(out.resolve("open")));
        restarted.stop().endsWith(0);
      }
      receiver.stop().endsWith(0);
    }
    assertThat(out.resolve("open")).hasContent("first half, second half");
    assertThat(out.resolve("sub").toFile().list()).containsExactly("early");
    assertThat(watched.toFile().list())
        .containsExactlyInAnyOrder(
            ".anyorder-journal", ".anyorder-journal-large", ".sent", "sub", "download.part");
  }

  private static Map<Path, String> describe(Path root) throws IOException {
    Map<Path, String> entries = new TreeMap<>();
    try (Stream<Path> paths = Files.walk(root)) {
      for (Path path : paths.toList()) {
        String contents =
            Files.isDirectory(path)
                ? "folder"
                : HexFormat.of().formatHex(FileFormat.sha256().digest(Files.readAllBytes(path)));
        boolean executable =
            Files.getPosixFilePermissions(path).contains(PosixFilePermission.OWNER_EXECUTE);
        entries.put(root.relativize(path), contents + executable + Files.getLastModifiedTime(path));
      }
    }
    return entries;
  }
}
