package io.anyorder.receiver.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.FolderOptions;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.state.PartMap;
import io.anyorder.status.Metric;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What is left of files that did not arrive whole. */
class PartialFileStoreTest {
  private static final int PIECE = FileMessage.PIECE_SIZE;

  private final ReceiveStatus status = new ReceiveStatus(Status.silent());

  @TempDir Path folder;

  private long number;

  @Test
  void theOldestGoFirstAndAllGoInTime() throws Exception {
    for (String name : List.of("a", "b", "c")) {
      receive(3 * PIECE, piece(name, 0));
    }
    assertThat(kept()).containsExactlyInAnyOrder("b", "c");

    for (File file : folder.resolve(FileName.KEEP_FOLDER).toFile().listFiles()) {
      Files.setLastModifiedTime(
          file.toPath(), FileTime.from(Instant.now().minus(Duration.ofDays(2))));
    }
    receive(3 * PIECE);
    assertThat(folder.resolve(FileName.KEEP_FOLDER).toFile().list()).containsExactly("ledger");
  }

  @Test
  void aClaimedSizeTakesNoDisk() throws Exception {
    ByteBuf far = Unpooled.buffer();
    FileFormat.writePieceHeader(far, 0, FileName.of("huge"), 1L << 59, 1L << 39);
    long free = Files.getFileStore(folder).getUsableSpace();

    receive(1 << 20, far.writeZero(100));

    assertThat(free - Files.getFileStore(folder).getUsableSpace()).isLessThan(1L << 30);
    assertThat(status.base().get(Metric.KEPT_BYTES)).isLessThan(10_000);
    assertThat(status.hasLostData()).isTrue();
  }

  /** These bytes are the format. Every later release must take them up. */
  @Test
  void aStoreOfVersionOneIsCompleted() throws Exception {
    Path keep = Files.createDirectory(folder.resolve(".anyorder-keep"));
    String key = HexFormat.of().formatHex(FileFormat.sha256().digest("f".getBytes(UTF_8)), 0, 16);
    String map =
        "616e796f72646572206b65657020310a"
            + "0000000000020000"
            + "000166"
            + "01"
            + "0000000000000000"
            + "0000000000010000"
            + "0100";
    Files.write(keep.resolve(key + ".map"), HexFormat.of().parseHex(map));
    Files.write(keep.resolve(key + ".data"), new byte[PIECE]);

    receive(1 << 20, piece("f", PIECE), entry("f"));

    assertThat(status.conclude()).isTrue();
    assertThat(folder.resolve("f")).hasBinaryContent(new byte[2 * PIECE]);
    assertThat(folder.toFile().list()).containsExactly("f");
  }

  @Test
  void theEntryOfAnEarlierSendDeliversNothing() throws Exception {
    receive(1 << 20, piece("f", PIECE), entry("f"));
    var second = new ReceiveStatus(Status.silent());
    FolderStore store = open(1 << 20, second);

    feed(store, 2, piece("f", 0)).end(Ending.CUT_OFF, 0);
    store.close();

    assertThat(folder.resolve("f")).doesNotExist();
    assertThat(second.conclude()).isFalse();
  }

  @Test
  void aSendBorrowsFromAFlowThatHasYetToBeCutOff() throws Exception {
    FolderStore store = open(1 << 20, status);
    feed(store, 1, piece("f", 0));

    feed(store, 2, piece("f", PIECE), entry("f")).end(Ending.COMPLETE, 0);
    while (store.work()) {
      assertThat(status.hasLostData()).isFalse();
    }
    store.close();
    assertThat(folder.resolve("f")).hasBinaryContent(new byte[2 * PIECE]);
    assertThat(kept()).isEmpty();
    assertThat(status.conclude()).isTrue();
  }

  private List<String> kept() throws IOException {
    try (Stream<Path> files = Files.list(folder.resolve(FileName.KEEP_FOLDER))) {
      return files
          .map(PartMap::read)
          .filter(Objects::nonNull)
          .map(map -> map.name.toString())
          .toList();
    }
  }

  private FolderStore open(long keep, ReceiveStatus into) throws IOException {
    return new FolderStore(
        folder,
        new FolderOptions(false, false, false, keep, Duration.ofDays(1), null),
        into,
        new Counters());
  }

  private void receive(long keep, ByteBuf... messages) throws Exception {
    FolderStore store = open(keep, status);
    feed(store, 1, messages).end(Ending.COMPLETE, 0);
    store.close();
    try (Stream<Path> files = Files.walk(folder)) {
      // Partial files are evicted in the order of their times, which may be equal within a tick.
      for (Path file : files.filter(each -> each.toString().endsWith(".map")).toList()) {
        Files.setLastModifiedTime(
            file, FileTime.from(Files.getLastModifiedTime(file).toInstant().minusSeconds(1)));
      }
    }
  }

  private FlowSink feed(FolderStore store, long flow, ByteBuf... messages) throws IOException {
    FlowSink sink =
        store.open(new Origin(flow, new InetSocketAddress("127.0.0.1", 9), Content.FILES, 0));
    for (ByteBuf message : messages) {
      sink.message(number++, message, true);
    }
    return sink;
  }

  private static ByteBuf piece(String name, int offset) {
    ByteBuf piece = Unpooled.buffer();
    FileFormat.writePieceHeader(piece, 0, FileName.of(name), 2 * PIECE, offset);
    return piece.writeZero(PIECE);
  }

  private static ByteBuf entry(String name) {
    ByteBuf batch = Unpooled.buffer();
    byte[] hash = FileFormat.sha256().digest(new byte[2 * PIECE]);
    FileFormat.writeBatch(
        batch,
        0,
        List.of(new Entry(Entry.Kind.STREAMED, FileName.of(name), false, 0, 2 * PIECE, hash)));
    return batch;
  }
}
