package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import java.net.InetSocketAddress;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The coded bytes of one received or rebuilt packet; see "Data symbol" in docs/wire-format.md.
 *
 * <pre>
 * | masked length (2) | flags (1) | message number | offset? | records... | seal? |
 * </pre>
 *
 * A record is a message's whole size followed by as much of the message as the symbol holds. So
 * every data symbol can be read without its neighbours.
 *
 * <p>Symbols are pooled and reference-counted. The array is zero from {@link #length} on.
 */
final class Symbol {
  static final int MIN_SIZE = 4;
  static final int FLAGS_AT = 2;
  static final int NUMBER_AT = 3;

  static final int CONTENT_BITS = 0x07;

  /** The first record began in an earlier symbol. */
  static final int CONTINUES = 0x08;

  /** The last data symbol of its block. */
  static final int SEALED = 0x10;

  /** No message follows this block. */
  static final int END = 0x20;

  /** The sender asks for reports. */
  static final int ASKS = 0x40;

  private static final int KNOWN_FLAGS = CONTENT_BITS | CONTINUES | SEALED | END | ASKS;

  final byte[] bytes;
  int length;

  /** Where it came from; null if it was rebuilt. */
  @Nullable InetSocketAddress source;

  /** A different payload arrived under the same tag, which makes that tag an erasure. */
  boolean conflicted;

  /** The reassembler has seen it. */
  boolean unpacked;

  /** It is part of a block that agreed with its digest. */
  boolean verified;

  // Links for the block and the message that hold it, which then need no list.
  @Nullable Symbol nextInBlock;
  @Nullable Symbol nextPiece;

  // What parse() found.
  Content content = Content.MESSAGES;
  long firstMessage;
  int firstOffset;
  int recordsStart;
  int recordsEnd;
  @Nullable Seal seal;
  private long nextMessage;
  private int nextOffset;

  private @Nullable Account owner;
  private int references;

  private long hash;

  Symbol(int capacity) {
    bytes = new byte[capacity];
  }

  /** Begins a new life, with one reference. */
  void reset(Account newOwner, int newLength) {
    owner = newOwner;
    references = 1;
    length = newLength;
    Arrays.fill(bytes, length, bytes.length, (byte) 0);
    source = null;
    seal = null;
    conflicted = false;
    unpacked = false;
    verified = false;
  }

  /**
   * Gives a symbol that was made outside the pool its first reference. Returns false if it has an
   * owner.
   */
  boolean adoptBy(Account account) {
    if (owner != null) {
      return false;
    }
    owner = account;
    references = 1;
    return true;
  }

  Symbol retain() {
    references++;
    return this;
  }

  void release() {
    if (references <= 0) {
      throw new IllegalStateException("symbol released twice");
    }
    if (--references == 0) {
      requireNonNull(owner).recycle(this);
      owner = null;
    }
  }

  static int declaredLength(byte[] bytes, int at, long flow, int block, int tag) {
    return Bytes.getUnsignedShort(bytes, at) ^ BlockDigest.lengthMask(flow, block, tag);
  }

  /** Cuts rebuilt bytes to the length that they declare, and parses them. */
  boolean parseRebuilt(long flow, int block, int tag, int maxLength) {
    length = declaredLength(bytes, 0, flow, block, tag);
    seal = null;
    return length >= MIN_SIZE && length <= maxLength && parse();
  }

  /** Reads the bytes as a data symbol. Returns false if no sender could have written them. */
  boolean parse() {
    int flags = bytes[FLAGS_AT] & 0xFF;
    Content declared = Content.withId(flags & CONTENT_BITS);
    firstMessage = Bytes.getVarint(bytes, NUMBER_AT, length);
    if (declared == null || (flags & ~KNOWN_FLAGS) != 0 || firstMessage < 0) {
      return false;
    }
    content = declared;
    recordsStart = NUMBER_AT + Bytes.varintSize(firstMessage);
    firstOffset = 0;
    if ((flags & CONTINUES) != 0) {
      long offset = Bytes.getVarint(bytes, recordsStart, length);
      if (offset <= 0 || offset >= Sender.MAX_MESSAGE_SIZE) {
        return false;
      }
      firstOffset = (int) offset;
      recordsStart += Bytes.varintSize(offset);
    }
    recordsEnd = length;
    if ((flags & SEALED) != 0) {
      seal = Seal.read(bytes, recordsStart, length);
      if (seal == null) {
        return false;
      }
      recordsEnd -= seal.size();
    } else if (endsFlow()) {
      return false;
    }
    hash = BlockDigest.hash(bytes, seal == null ? length : length - BlockDigest.SIZE);
    return parseRecords();
  }

  private boolean parseRecords() {
    nextMessage = firstMessage;
    nextOffset = firstOffset;
    for (int at = recordsStart; at < recordsEnd; ) {
      long size = Bytes.getVarint(bytes, at, recordsEnd);
      if (size < 0 || size > Sender.MAX_MESSAGE_SIZE) {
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

  Position start() {
    return new Position(firstMessage, firstOffset);
  }

  Position end() {
    return new Position(nextMessage, nextOffset);
  }

  boolean endsFlow() {
    return (bytes[FLAGS_AT] & END) != 0;
  }

  /** The digest that a sealed symbol carries. */
  long digest() {
    return Bytes.getLong(bytes, length - BlockDigest.SIZE);
  }

  /** This symbol's part in its block's digest. */
  long hash() {

    return hash;
  }

  boolean sameBytes(Symbol other) {
    return Arrays.equals(bytes, 0, length, other.bytes, 0, other.length);
  }
}
