package io.anyorder.sender.internal.connections;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Splits what one client writes into records. They are lines, unless the first is syslog that is
 * octet-counted (RFC 6587) or ends in NUL. Only the first decides, so that no later text can.
 */
final class RecordReader {
  private static final Pattern PRIORITY = Pattern.compile("<\\d{1,3}>");
  private static final Pattern COUNT = Pattern.compile("([1-9]\\d{0,8}) ");
  private static final Pattern SYSLOG = Pattern.compile("(?:" + COUNT + ")?" + PRIORITY);
  private static final int LONGEST_MATCH = 15;

  /** With a whole tick between two others, the client had its turn and wrote nothing. */
  private static final int PAUSE_TICKS = 2;

  private enum Framing {
    UNKNOWN,
    LINE_FEED,
    NUL,
    COUNTED
  }

  private Framing framing = Framing.UNKNOWN;
  private ByteBuf held = Unpooled.buffer(0);

  /** How many of the held bytes are known not to end the record. */
  private int searched;

  /** The bytes left of a counted record, the held ones included; 0 in any other. */
  private int counted;

  private boolean isSkipping;
  private int quietTicks;

  /** The bytes are only lent. Call {@link #next} until it returns null. */
  void add(ByteBuf bytes) {
    held.writeBytes(bytes);
    quietTicks = 0;
  }

  /** Time has passed, after which {@link #next} may have records. */
  void tick() {
    quietTicks = Math.min(PAUSE_TICKS, quietTicks + 1);
  }

  /** No more bytes will come, after which {@link #next} may have records. */
  void close() {
    quietTicks = PAUSE_TICKS;
  }

  /** The next whole record, with its ending but without its count. */
  @Nullable ByteBuf next() {
    framing = framing == Framing.UNKNOWN ? detect() : framing;
    for (int length; (length = wholeLength()) > 0; ) {
      ByteBuf record = held.readSlice(length);
      searched = 0;
      counted = 0;
      if (!isSkipping) {
        // With room for an LF.
        return Unpooled.buffer(length + 1).writeBytes(record);
      }
      isSkipping = false;
    }
    if (isSkipping) {
      skip();
    } else if (held.readerIndex() > 0) {
      held = held.copy();
    }
    return null;
  }

  /** The bytes of the unfinished record. */
  int heldBytes() {
    return held.readableBytes();
  }

  /** The unfinished record, if a clean close can stand for its ending. */
  @Nullable ByteBuf rest() {
    return held.isReadable() && framing != Framing.COUNTED ? held : null;
  }

  /** Whether a record has begun, and is not being dropped. */
  boolean isInRecord() {
    return !isSkipping && (held.isReadable() || counted > 0);
  }

  /** Drops the unfinished record, and what is still to come of it. */
  void skip() {
    framing = framing == Framing.UNKNOWN ? Framing.LINE_FEED : framing;
    counted = Math.max(0, counted - held.readableBytes());
    held = Unpooled.buffer(0);
    searched = 0;
    isSkipping = true;
  }

  private Framing detect() {
    Matcher start = match(SYSLOG, 0);
    if (!start.lookingAt()) {
      return start.hitEnd() ? Framing.UNKNOWN : Framing.LINE_FEED;
    } else if (start.group(1) != null) {
      return Framing.COUNTED;
    }
    String text = held.toString(ISO_8859_1);
    if (text.endsWith("\0") || text.contains("\0<")) {
      return Framing.NUL;
    }
    // A second line that is no syslog may belong to the first, so it waits for a NUL or a pause.
    int second = text.indexOf('\n') + 1;
    boolean isLine =
        second > 0
            && (second == text.length()
                || quietTicks == PAUSE_TICKS
                || match(PRIORITY, second).lookingAt());
    return isLine ? Framing.LINE_FEED : Framing.UNKNOWN;
  }

  /** The length of the first held record, or 0 if it is not whole yet. */
  private int wholeLength() {
    boolean isAtCount = framing == Framing.COUNTED && counted == 0 && searched == 0 && !isSkipping;
    if (framing == Framing.UNKNOWN || (isAtCount && !readCount())) {
      return 0;
    } else if (counted > 0) {
      return counted <= held.readableBytes() ? counted : 0;
    }
    byte ending = (byte) (framing == Framing.NUL ? 0 : '\n');
    int at = held.indexOf(held.readerIndex() + searched, held.writerIndex(), ending);
    searched = held.readableBytes();
    return at < 0 ? 0 : at + 1 - held.readerIndex();
  }

  /** Returns false if it needs more bytes. A record without a count is a line. */
  private boolean readCount() {
    // Some programs put an ending after a counted record too.
    while (held.isReadable() && "\r\n\0".indexOf(held.getByte(held.readerIndex())) >= 0) {
      held.skipBytes(1);
    }
    Matcher count = match(COUNT, held.readerIndex());
    if (!count.lookingAt()) {
      return !count.hitEnd();
    }
    counted = Integer.parseInt(count.group(1));
    held.skipBytes(count.end());
    return true;
  }

  private Matcher match(Pattern pattern, int at) {
    return pattern.matcher(
        held.toString(at, Math.min(LONGEST_MATCH, held.writerIndex() - at), ISO_8859_1));
  }
}
