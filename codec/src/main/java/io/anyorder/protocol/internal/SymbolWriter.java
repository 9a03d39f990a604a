package io.anyorder.protocol.internal;

/** Packs messages into one data symbol after another, in the layout that {@link Symbol} reads. */
final class SymbolWriter {
  private final int flags;
  private final int capacity;
  private final boolean keepsMessagesWhole;

  private long message;
  private int offset;
  private long messageBytes;

  private byte[] bytes = {};
  private int recordsStart;
  private int length;
  private int limit;

  SymbolWriter(SenderSettings settings) {
    flags = settings.content.id | (settings.adaptiveRisk > 0 ? Symbol.ASKS : 0);
    capacity = settings.symbolSize();
    keepsMessagesWhole = settings.eager;
  }

  /** Starts a symbol in {@code array}, keeping room for a seal if it must close its block. */
  void begin(byte[] array, boolean last) {
    bytes = array;
    limit = last ? capacity - Seal.MAX_SIZE : capacity;
    bytes[Symbol.FLAGS_AT] = (byte) (flags | (offset > 0 ? Symbol.CONTINUES : 0));
    length = Bytes.putVarint(bytes, Symbol.NUMBER_AT, message);
    if (offset > 0) {
      length = Bytes.putVarint(bytes, length, offset);
    }
    recordsStart = length;
  }

  void skipMessage() {
    message++;
  }

  boolean isBetweenMessages() {
    return offset == 0;
  }

  boolean hasRecords() {
    return length > recordsStart;
  }

  boolean isFull() {
    return limit - length < 2;
  }

  boolean hasRoomForSeal() {
    return capacity - length >= Seal.MAX_SIZE;
  }

  /** Whether the next record should go in this symbol rather than open the next. */
  boolean accepts(OutboundMessage next) {
    int prefix = Bytes.varintSize(next.size);
    int record = prefix + next.size;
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
    length = Bytes.putVarint(bytes, length, next.size);
    int count = Math.min(next.size - offset, limit - length);
    next.body.getBytes(next.body.readerIndex() + offset, bytes, length, count);
    length += count;
    offset += count;
    if (offset < next.size) {
      return false;
    }
    message++;
    messageBytes += next.size;
    offset = 0;
    return true;
  }

  /** Appends a seal with a blank digest. */
  void seal(int parityCount, long packetsBefore, boolean endsFlow) {
    bytes[Symbol.FLAGS_AT] |= (byte) (Symbol.SEALED | (endsFlow ? Symbol.END : 0));
    length = new Seal(parityCount, packetsBefore, messageBytes).write(bytes, length);
    length += BlockDigest.SIZE;
  }

  /** Completes the symbol and returns its length. */
  int finish(int lengthMask) {
    Bytes.putShort(bytes, 0, length ^ lengthMask);
    return length;
  }
}
