package io.anyorder.receiver.internal.output;

import static io.anyorder.receiver.internal.FileMessages.checkpoint;
import static io.anyorder.receiver.internal.FileMessages.endOfLongFile;
import static io.anyorder.receiver.internal.FileMessages.piece;
import static io.anyorder.receiver.internal.FileMessages.smallFile;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.Manifest;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.junit.jupiter.api.Test;

class StandardOutputTest {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final StandardOutput store = new StandardOutput(out, new ReceiveStatus(Status.silent()));

  @Test
  void sendersNeverMix() throws IOException {
    FlowSink first = open(1, Content.STREAM);
    FlowSink second = open(2, Content.STREAM);
    FlowSink lines = open(3, Content.LINES);
    write(first, "1a ");
    write(second, "2a ");
    write(lines, "line\n");
    write(first, "1b ");
    first.end(Ending.COMPLETE, 0);
    write(second, "2b ");
    second.end(Ending.COMPLETE, 0);
    write(lines, "unended");
    write(open(4, Content.LINES), "other\n");
    store.close();
    assertThat(out).hasToString("1a 1b 2a 2b line\nunended\nother\n");
  }

  @Test
  void aDropFoldersFlowHoldsTheOutputOnlyDuringAFile() {
    FlowSink large = open(1, Content.FILES);
    FlowSink small = open(2, Content.FILES);
    announce(large, checkpoint(0, Manifest.Flag.MORE));
    announce(small, checkpoint(0, Manifest.Flag.MORE));
    small.message(0, smallFile(0, "a "), true);
    assertWritten("a ");

    large.message(0, piece(0, "LONG ", 0, 2), true);
    small.message(1, smallFile(1, "b "), true);
    announce(large, checkpoint(1, Manifest.Flag.MORE));
    small.message(2, smallFile(2, "c "), true);
    large.message(1, piece(0, "LONG ", 2, 5), true);
    assertWritten("a LONG ");

    large.message(2, endOfLongFile(0, "LONG "), true);
    small.message(3, smallFile(3, "d "), true);
    assertWritten("a LONG b c d ");
  }

  @Test
  void longFilesOfBothFlowsNeverMix() {
    FlowSink first = open(1, Content.FILES);
    FlowSink second = open(2, Content.FILES);
    announce(first, checkpoint(0, Manifest.Flag.MORE));
    announce(second, checkpoint(0, Manifest.Flag.MORE));
    first.message(0, piece(0, "AA ", 0, 1), true);
    second.message(0, piece(0, "bb ", 0, 3), true);
    second.message(1, endOfLongFile(0, "bb "), true);
    second.message(2, piece(1, "cc ", 0, 1), true);
    first.message(1, piece(0, "AA ", 1, 3), true);
    first.message(2, endOfLongFile(0, "AA "), true);
    first.message(3, smallFile(1, "D "), true);
    second.message(3, piece(1, "cc ", 1, 3), true);
    second.message(4, endOfLongFile(1, "cc "), true);
    assertWritten("AA bb cc D ");
  }

  @Test
  void aFlowOfFilesKeepsTheOutputUntilItEndsOrSaysThatItNeverWill() {
    FlowSink ending = open(1, Content.FILES);
    FlowSink endless = open(2, Content.FILES);
    FlowSink last = open(3, Content.FILES);
    announce(ending, checkpoint(2));
    ending.message(0, smallFile(0, "1a "), true);
    endless.message(0, smallFile(0, "2a "), true);
    last.message(0, smallFile(0, "3a "), true);
    ending.message(1, smallFile(1, "1b "), true);
    assertWritten("1a 1b ");

    ending.end(Ending.COMPLETE, 0);
    assertWritten("1a 1b 2a ");

    announce(endless, checkpoint(1, Manifest.Flag.MORE));
    assertWritten("1a 1b 2a 3a ");
  }

  private void assertWritten(String text) {
    store.idle();
    assertThat(out).hasToString(text);
  }

  private static void announce(FlowSink sink, byte[] manifest) {
    sink.control(new ControlEvent.Message(0, manifest, answer -> false));
  }

  private FlowSink open(long id, Content content) {
    return store.open(new Origin(id, new InetSocketAddress("127.0.0.1", 9), content, 0));
  }

  private static void write(FlowSink sink, String text) throws IOException {
    sink.message(0, Unpooled.wrappedBuffer(text.getBytes(UTF_8)), true);
  }
}
