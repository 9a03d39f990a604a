package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.internal.wire.BlockDigest;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Footer;
import io.anyorder.protocol.internal.wire.SymbolLayout;
import java.util.function.IntSupplier;

/**
 * Packs messages into one data symbol after another, in the layout that {@link SymbolLayout} reads.
 */
public final class SymbolWriter {
  private final int flags;
  private final byte[] label;
  private final IntSupplier symbolSize;
  private final boolean keepsMessagesWhole;

  private long message;
  private int offset;
  private long messageBytes;

  private byte[] bytes = {};
  private int recordsStart;
  private int length;
  private int capacity;
  private int limit;

  public SymbolWriter(Packing packing) {
    flags = packing.label().flags();
    label = packing.label().toBytes();
    symbolSize = packing.symbolSize();
    keepsMessagesWhole = packing.isEager();
  }

  /**
   * Starts a symbol in {@code array}, keeping room for a footer if the symbol must close its block.
   */
  public void begin(byte[] array, boolean last) {
    bytes = array;
    capacity = symbolSize.getAsInt();
    limit = last ? capacity - Footer.MAX_SIZE : capacity;
    bytes[SymbolLayout.FLAGS_AT] = (byte) (flags | (offset > 0 ? SymbolLayout.CONTINUES : 0));
    length = Bytes.putVarint(bytes, SymbolLayout.NUMBER_AT, message);
    if (offset > 0) {
      length = Bytes.putVarint(bytes, length, offset);
    }
    System.arraycopy(label, 0, bytes, length, label.length);
    length += label.length;
    recordsStart = length;
  }

  public void skipMessage() {
    message++;
  }

  boolean isBetweenMessages() {
    return offset == 0;
  }

  public boolean hasRecords() {
    return length > recordsStart;
  }

  public boolean isFull() {
    return limit - length < 2;
  }

  public boolean hasRoomForFooter() {
    return capacity - length >= Footer.MAX_SIZE;
  }

  /** Whether the next record should go in this symbol rather than open the next. */
  boolean accepts(OutboundMessage next) {
    int prefix = Bytes.varintSize(next.size());
    int record = prefix + next.size();
    if (!hasRecords() || record <= limit - length) {
      return true;
    }
    // A message in one packet survives more than one in two, which is worth a little space.
    boolean fitsAlone = record <= capacity - recordsStart;
    boolean cheap = keepsMessagesWhole || length >= capacity / 4 * 3;
    return !(fitsAlone && cheap) && prefix < limit - length;
  }

  /** Appends as much of the message as fits, and returns whether that was the last of it. */
  boolean append(OutboundMessage next) {
    length = Bytes.putVarint(bytes, length, next.size());
    int count = Math.min(next.size() - offset, limit - length);
    next.body.getBytes(next.body.readerIndex() + offset, bytes, length, count);
    length += count;
    offset += count;
    if (offset < next.size()) {
      return false;
    }
    message++;
    messageBytes += next.size();
    offset = 0;
    return true;
  }

  /** How much of the next message has been packed. */
  int offset() {
    return offset;
  }

  /** Appends a footer with a blank digest. */
  public void appendFooter(int parityCount, long packetsBefore, boolean endsFlow) {
    bytes[SymbolLayout.FLAGS_AT] |=
        (byte) (SymbolLayout.HAS_FOOTER | (endsFlow ? SymbolLayout.END : 0));
    length = new Footer(parityCount, packetsBefore, messageBytes).write(bytes, length);
    length += BlockDigest.SIZE;
  }

  /** Completes the symbol and returns its length. */
  public int finish(int lengthMask) {
    Bytes.putShort(bytes, 0, length ^ lengthMask);
    return length;
  }
}
