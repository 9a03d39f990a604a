package io.anyorder.protocol.internal.wire;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads the coded bytes of a packet; see "Data symbol" in docs/wire-format.md.
 *
 * <pre>
 * | masked length (2) | flags (1) | message number | offset? | label? | records... | footer? |
 * </pre>
 *
 * A record is a message's whole size followed by as much of the message as the symbol holds. So
 * every data symbol can be read without its neighbours. The array is zero from the length on.
 */
public class SymbolLayout {
  public static final int MIN_SIZE = 4;
  public static final int FLAGS_AT = 2;
  public static final int NUMBER_AT = 3;

  /** The first record began in an earlier symbol. */
  public static final int CONTINUES = 0x08;

  /** The symbol is the last data symbol of its block. */
  public static final int HAS_FOOTER = 0x10;

  /** No message follows this block. */
  public static final int END = 0x20;

  /** A sender may set it, and it means nothing. */
  private static final int SPARE = 0x40;

  private static final int CONTENT_BITS = 0x07;
  private static final int KNOWN_FLAGS = CONTENT_BITS | CONTINUES | HAS_FOOTER | END | SPARE;

  private final byte[] bytes;
  private int length;

  // Set by parse().
  private Label label = Label.of(Content.MESSAGES);
  private long firstMessage;
  private int firstOffset;
  private int recordsStart;
  private int recordsEnd;
  private @Nullable Footer footer;
  private long nextMessage;
  private int nextOffset;
  private long hash;

  protected SymbolLayout(int capacity) {
    bytes = new byte[capacity];
  }

  public int recordsStart() {
    return recordsStart;
  }

  public int recordsEnd() {
    return recordsEnd;
  }

  public int length() {
    return length;
  }

  public int firstOffset() {
    return firstOffset;
  }

  public long firstMessage() {
    return firstMessage;
  }

  public Content content() {
    return label.content();
  }

  public Label label() {
    return label;
  }

  public byte[] bytes() {
    return bytes;
  }

  public @Nullable Footer footer() {
    return footer;
  }

  protected final void clear(int newLength) {
    length = newLength;
    footer = null;
    Arrays.fill(bytes, length, bytes.length, (byte) 0);
  }

  /** The symbol's contribution to its block's digest. */
  public final long hash() {
    return hash;
  }

  public static int declaredLength(byte[] bytes, int at, long flow, int block, int tag) {
    return Bytes.getUnsignedShort(bytes, at) ^ BlockDigest.lengthMask(flow, block, tag);
  }

  /** Cuts a repaired symbol to the length that it declares, and parses it. */
  public boolean parseRepaired(long flow, int block, int tag, int maxLength) {
    length = declaredLength(bytes, 0, flow, block, tag);
    footer = null;
    return length >= MIN_SIZE && length <= maxLength && parse();
  }

  /** Parses the bytes as a data symbol. Returns false if they are malformed. */
  public boolean parse() {
    int flags = bytes[FLAGS_AT] & 0xFF;

    firstMessage = Bytes.getVarint(bytes, NUMBER_AT, length);
    if ((flags & ~KNOWN_FLAGS) != 0 || firstMessage < 0) {
      return false;
    }

    recordsStart = NUMBER_AT + Bytes.varintSize(firstMessage);
    firstOffset = 0;
    if ((flags & CONTINUES) != 0) {
      long offset = Bytes.getVarint(bytes, recordsStart, length);
      if (offset <= 0 || offset >= Content.CONTROL.maxMessageSize()) {
        return false;
      }
      firstOffset = (int) offset;
      recordsStart += Bytes.varintSize(offset);
    }
    Label declared =
        (flags & CONTENT_BITS) == Label.FOLLOWS
            ? Label.read(bytes, recordsStart, length, label)
            : Label.of(requireNonNull(Content.withId(flags & CONTENT_BITS)));
    if (declared == null || firstOffset >= declared.content().maxMessageSize()) {
      return false;
    }
    label = declared;
    recordsStart += label.size();
    recordsEnd = length;
    if ((flags & HAS_FOOTER) != 0) {
      footer = Footer.read(bytes, recordsStart, length);
      if (footer == null) {
        return false;
      }
      recordsEnd -= footer.size();
    } else if (endsFlow()) {
      return false;
    }
    hash = BlockDigest.hash(bytes, footer == null ? length : length - BlockDigest.SIZE);
    return parseRecords();
  }

  private boolean parseRecords() {
    nextMessage = firstMessage;
    nextOffset = firstOffset;
    for (int at = recordsStart; at < recordsEnd; ) {
      long size = Bytes.getVarint(bytes, at, recordsEnd);
      if (size < 0 || size > content().maxMessageSize()) {
        return false;
      }
      at += Bytes.varintSize(size);
      int held = Math.min((int) size - nextOffset, recordsEnd - at);
      if (held <= 0 && (size > 0 || nextOffset > 0)) {
        return false;
      }
      at += held;
      nextOffset += held;
      if (nextOffset == size) {
        nextMessage++;
        nextOffset = 0;
      }
    }
    return true;
  }

  public Position start() {
    return new Position(firstMessage, firstOffset);
  }

  public Position end() {
    return new Position(nextMessage, nextOffset);
  }

  public boolean endsFlow() {
    return (bytes[FLAGS_AT] & END) != 0;
  }

  /** The block's digest. Valid only if the symbol has a footer. */
  public long digest() {
    return Bytes.getLong(bytes, length - BlockDigest.SIZE);
  }

  public boolean sameBytes(SymbolLayout other) {
    return Arrays.equals(bytes, 0, length, other.bytes, 0, other.length);
  }
}
