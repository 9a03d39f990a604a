package io.anyorder.receiver.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.FolderOptions;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.Store;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a sender could put in its messages, against the folder that receives them. */
class FolderStoreTest {
  private static final Origin ORIGIN =
      new Origin(1, new InetSocketAddress("127.0.0.1", 9), Content.FILES, 0);

  private final List<Event> events = new CopyOnWriteArrayList<>();
  private final ReceiveStatus status = new ReceiveStatus(new Status(events::add));

  private long number;

  @TempDir Path folder;

  @Test
  void noNameLeadsOutOfTheFolder() throws Exception {
    List<String> names =
        List.of(
            "../x",
            "a/../../x",
            folder + "/x",
            "",
            ".",
            "..",
            "a//b",
            "a/",
            "x\0y",
            "n".repeat(256),
            ".anyorder-1/lock",
            "../\u001b[2J\n\u202e");
    assertThat(receive(false, batch(0, names.toArray(String[]::new)))).isFalse();
    assertThat(folder.toFile().list()).containsExactly("in");
    assertThat(folder.resolve("in")).isEmptyDirectory();
    assertThat(events)
        .hasSameSizeAs(names)
        .allMatch(
            event ->
                event instanceof Event.FileLost lost
                    && lost.name().toString().matches("[ -~]*")
                    && lost.reason().equals("its name is not allowed")
                    && (lost.path() == null
                        || lost.path().normalize().startsWith(folder.resolve("in"))));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void linksInTheFolderAreNotFollowed(boolean overwrite) throws Exception {
    Path in = Files.createDirectory(folder.resolve("in"));
    Path outside = Files.createDirectory(folder.resolve("outside"));
    Files.createSymbolicLink(in.resolve("dir"), outside);
    Files.createSymbolicLink(in.resolve("file"), outside.resolve("target"));
    assertThat(receive(overwrite, batch(0, "dir/x", "file"))).isTrue();
    assertThat(outside).isEmptyDirectory();
    assertThat(in.resolve("dir.1/x")).hasContent("dir/x");
    assertThat(in.resolve(overwrite ? "file" : "file.1")).hasContent("file");
  }

  @Test
  void aLongestNameStillGetsANumber() throws Exception {
    String name = "n".repeat(255);
    assertThat(receive(false, batch(0, name, name))).isTrue();
    assertThat(folder.resolve("in").toFile().list())
        .containsExactlyInAnyOrder(name, "n".repeat(253) + ".1");
  }

  @Test
  void aFileThatFailsItsHashGetsNoName() throws Exception {
    ByteBuf piece = Unpooled.buffer();
    FileFormat.writePieceHeader(piece, 0, FileName.of("big"), 3, 0);
    ByteBuf entry = Unpooled.buffer();
    byte[] otherHash = FileFormat.sha256().digest(new byte[3]);
    FileFormat.writeBatch(
        entry,
        0,
        List.of(new Entry(Entry.Kind.STREAMED, FileName.of("big"), false, 0, 3, otherHash)));
    assertThat(receive(false, piece.writeMedium(1), entry, batch(1, "next"))).isFalse();
    assertThat(folder.resolve("in").toFile().list())
        .containsExactlyInAnyOrder(FileName.KEEP_FOLDER, "next");
  }

  @Test
  void filesOfWhichNothingCameAreCountedBetweenTheirNeighbours() throws Exception {
    assertThat(receive(false, batch(0, "a"), batch(4, "e"))).isFalse();
    assertThat(events)
        .contains(
            new Event.DataLost(
                "", Problem.OTHER, 3, "file", "lost 3 files or folders between a and e"));
  }

  @Test
  void whatACrashedReceiverLeftIsRemoved() throws Exception {
    Path stale = Files.createDirectories(folder.resolve("in/.anyorder-dead"));
    Files.createFile(stale.resolve("lock"));
    Files.createFile(stale.resolve("0.part"));
    assertThat(receive(false)).isTrue();
    assertThat(folder.resolve("in")).isEmptyDirectory();
  }

  @Test
  void aFileThatAFailureInterruptedCountsAsLost() throws Exception {
    ByteBuf piece = Unpooled.buffer();
    FileFormat.writePieceHeader(piece, 0, FileName.of("big"), 6, 0);
    FolderStore store = open(folder, false);
    store.open(ORIGIN).message(number++, piece.writeMedium(1), true);

    store.close();
    assertThat(status.base().get(Metric.FILES_LOST)).isEqualTo(1);
    assertThat(folder.toFile().list()).containsExactly(FileName.KEEP_FOLDER);
  }

  @Test
  void aTimeBefore1970KeepsItsSecond() throws Exception {
    ByteBuf old = Unpooled.buffer();
    FileFormat.writeBatch(
        old,
        0,
        List.of(
            new Entry(
                Entry.Kind.INLINE,
                FileName.of("old"),
                false,
                -86_400_500_000_000L,
                0,
                new byte[0])));
    assertThat(receive(false, old)).isTrue();
    assertThat(Files.getLastModifiedTime(folder.resolve("in/old")).toInstant())
        .isBetween(Instant.ofEpochSecond(-86_401), Instant.ofEpochMilli(-86_400_500));
  }

  @Test
  void aFolderRenamedMidFileCostsOnlyThatFile() throws Exception {
    Path in = folder.resolve("in");
    FolderStore store = open(in, false);
    FlowSink files = store.open(ORIGIN);
    FlowSink stream = store.open(new Origin(2, ORIGIN.sender(), Content.STREAM, 0));
    stream.message(number++, Unpooled.wrappedBuffer(new byte[100]), true);
    Path moved = Files.move(in, folder.resolve("moved"));
    files.message(number++, batch(0, "next"), true);
    stream.end(Ending.COMPLETE, 0);
    store.close();
    assertThat(status.conclude()).isFalse();
    assertThat(status.base().get(Metric.FILES_LOST)).isEqualTo(1);
    assertThat(status.base().get(Metric.BYTES_DELIVERED)).isEqualTo(4);
    assertThat(in.toFile().list()).containsExactlyInAnyOrder(FileName.KEEP_FOLDER, "next");
    try (Stream<Path> left = Files.walk(moved)) {
      assertThat(left.filter(Files::isRegularFile)).allMatch(file -> file.toFile().length() == 0);
    }
  }

  @Test
  void whatCannotBeWrittenIsCountedOnceAndTheRestArrives() throws Exception {
    Path in = folder.resolve("in");
    FolderStore store = open(in, false);
    Files.delete(in);
    Files.createFile(in);
    FlowSink files = store.open(ORIGIN);
    ByteBuf piece = Unpooled.buffer();
    FileFormat.writePieceHeader(piece, 0, FileName.of("big"), 6, 0);
    files.message(number++, piece.writeMedium(1), true);
    files.message(number++, batch(1, "small"), true);
    FlowSink lines = store.open(new Origin(2, ORIGIN.sender(), Content.LINES, 0));
    writeLine(store, lines, "lost");
    Files.delete(in);
    writeLine(store, lines, "kept");
    files.message(number++, batch(2, "next"), true);
    store.close();
    assertThat(status.conclude()).isFalse();
    assertThat(status.base().get(Metric.FILES_LOST)).isEqualTo(2);
    assertThat(status.base().get(Metric.MESSAGES_UNWRITTEN)).isOne();
    assertThat(in.resolve("next")).hasContent("next");
    assertThat(in.resolve("lines-0000000000000002")).hasContent("kept");
  }

  @Test
  void aLogFollowsRenameDeletionAndTruncation() throws Exception {
    FolderStore store = open(folder, false);
    FlowSink lines = store.open(new Origin(2, ORIGIN.sender(), Content.LINES, 0));
    Path log = folder.resolve("lines-0000000000000002");
    writeLine(store, lines, "one");
    Path rotated = Files.move(log, folder.resolve("rotated"));
    Files.createFile(log);
    writeLine(store, lines, "two");
    assertThat(rotated).hasContent("one");
    assertThat(log).hasContent("two");
    Files.delete(log);
    writeLine(store, lines, "three");
    assertThat(log).hasContent("three");
    Files.write(log, new byte[0]);
    writeLine(store, lines, "four");
    store.close();
    assertThat(log).hasContent("four");
    assertThat(status.conclude()).isTrue();
  }

  private FolderStore open(Path out, boolean overwrite) throws IOException {
    var options = new FolderOptions(overwrite, false, false, 1 << 20, Duration.ofDays(1), null);
    return new FolderStore(out, options, status, new Counters());
  }

  private void writeLine(Store store, FlowSink sink, String line) throws Exception {
    sink.message(number++, Unpooled.wrappedBuffer((line + "\n").getBytes(UTF_8)), true);
    store.idle();
  }

  private boolean receive(boolean overwrite, ByteBuf... messages) throws Exception {
    FolderStore store = open(folder.resolve("in"), overwrite);
    FlowSink sink = store.open(ORIGIN);
    for (ByteBuf message : messages) {
      sink.message(number++, message, true);
    }
    sink.end(Ending.COMPLETE, 0);
    store.close();
    return status.conclude();
  }

  /** Each file holds its own name. */
  private static ByteBuf batch(long index, String... names) {
    ByteBuf out = Unpooled.buffer();
    FileFormat.writeBatch(
        out,
        index,
        Stream.of(names)
            .map(FileName::of)
            .map(name -> new Entry(Entry.Kind.INLINE, name, false, 0, name.length(), name.bytes()))
            .toList());
    return out;
  }
}
