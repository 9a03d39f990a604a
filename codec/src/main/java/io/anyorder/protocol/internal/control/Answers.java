package io.anyorder.protocol.internal.control;

import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A receiver's answer to a control message. It is protected like a report; see "Control flow" in
 * docs/wire-format.md.
 */
public final class Answers {
  private static final int FORM = Header.REPORT | ControlFormat.CODE;
  private static final int HEADER_SIZE = Header.DATA_SIZE + Long.BYTES;

  /** An answer's body must be this much shorter than the message that it answers. */
  public static final int MAX_OVERHEAD = HEADER_SIZE + 16;

  private Answers() {}

  /** Each answer has a random id, from which its own key is derived. */
  public static byte[] write(long flow, byte[] body, Protection protection, int cipher) {
    byte[] datagram = new byte[HEADER_SIZE + body.length + protection.replyTrailerSize()];
    Header.write(datagram, FORM, flow, 0, 0);
    Header.setCipher(datagram, cipher);
    Bytes.putLong(datagram, Header.DATA_SIZE, RandomIds.nextLong());
    protection.protectReply(datagram, HEADER_SIZE, body);
    return datagram;
  }

  /** Returns the body, or null unless the datagram is a valid answer. */
  public static byte @Nullable [] read(byte[] datagram, int length, Protection protection) {
    int end = length - protection.replyTrailerSize();
    boolean isAnswer = end >= HEADER_SIZE && Header.formWithoutCipher(datagram) == FORM;
    byte[] plain = isAnswer ? protection.openReply(datagram, HEADER_SIZE, length) : null;
    return plain == null ? null : Arrays.copyOfRange(plain, HEADER_SIZE, end);
  }
}
