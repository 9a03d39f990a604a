package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.message.Intake;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What has come from one address; see "The way back" in docs/wire-format.md.
 *
 * @param paths a bit for each path whose pings came from that address
 * @param run random, and the same for all that one run of a receiver sends
 * @param window the bytes of unverified packets that the receiver has room for
 * @param isShortOfBytes whether it may soon have sent that address as much as it got from there
 */
record Acknowledgement(
    int paths,
    int run,
    long window,
    boolean isShortOfBytes,
    List<FlowProgress> flows,
    Arrivals arrivals) {
  static final int FORM = Header.REPLY | Ping.CODE;

  /** The room for each flow that a datagram needs, so that some names fit too. */
  static final int ROOM_PER_FLOW = 64;

  private static final List<Intake> INTAKES = List.of(Intake.READY, Intake.BUSY, Intake.DROPPING);
  private static final int DELAY_UNIT = 16_000;
  private static final int MAX_FIXED_SIZE = 32;
  private static final int MAX_NAME_SIZE = 1 + Long.BYTES;

  /** A name further than this from the one before it is written whole. */
  private static final long MAX_STEP = 1L << 40;

  /**
   * The latest packets that came.
   *
   * @param count how many have come in all, duplicates included
   * @param arrivedAt when the newest came, in microseconds on the receiver's clock
   * @param delay the nanoseconds from then until this was sent
   * @param names newest first
   */
  @SuppressWarnings("ArrayRecordComponent") // They are never compared.
  record Arrivals(long count, int arrivedAt, long delay, long[] names) {}

  /** Tells a packet from all others of its sender, though not from its own copies. */
  static long nameOf(byte[] packet) {
    return Header.flow(packet)
        + (Integer.toUnsignedLong(Header.block(packet)) << Short.SIZE | Header.tag(packet));
  }

  /** Leaves out the oldest names if it would be longer than {@code room}. */
  byte[] write(int room) {
    int mostNames = MAX_NAME_SIZE * arrivals.names.length;
    var out = ByteBuffer.allocate(MAX_FIXED_SIZE + ROOM_PER_FLOW * flows.size() + mostNames);
    out.putChar((char) paths).putInt(run).put((byte) (isShortOfBytes ? 1 : 0));
    putVarint(out, window >> 10);
    putVarint(out, arrivals.count);
    out.putInt(arrivals.arrivedAt);
    putVarint(out, arrivals.delay / DELAY_UNIT);
    putVarint(out, flows.size());
    for (FlowProgress each : flows) {
      out.putLong(each.flow());
      putVarint(out, each.nextBlock());
      putVarint(out, each.lostBelow());
      putVarint(out, 2L * INTAKES.indexOf(each.intake()) + (each.hasEnded() ? 1 : 0));
    }
    long previous = 0;
    for (int i = 0; i < arrivals.names.length && out.position() + MAX_NAME_SIZE <= room; i++) {
      long step = previous - arrivals.names[i];
      previous = arrivals.names[i];
      if (step > -MAX_STEP && step < MAX_STEP) {
        putVarint(out, 1 + (step << 1 ^ step >> 63));
      } else {
        out.put((byte) 0).putLong(previous);
      }
    }
    return Arrays.copyOf(out.array(), out.position());
  }

  /** Returns null if the body is malformed. */
  static @Nullable Acknowledgement read(byte[] body) {
    var in = new ControlFormat.Fields(body, 0, body.length);
    try {
      int paths = Bytes.getUnsignedShort(body, in.skip(Short.BYTES));
      int run = Bytes.getInt(body, in.skip(Integer.BYTES));
      boolean isShortOfBytes = (body[in.skip(1)] & 1) != 0;
      long window = (long) in.below(Integer.MAX_VALUE) << 10;
      long count = in.varint();
      int arrivedAt = Bytes.getInt(body, in.skip(Integer.BYTES));
      long delay = (long) in.below(Integer.MAX_VALUE) * DELAY_UNIT;
      List<FlowProgress> flows = new ArrayList<>();
      for (int left = in.below(body.length); left > 0; left--) {
        flows.add(readProgress(body, in));
      }
      var arrivals = new Arrivals(count, arrivedAt, delay, readNames(body, in));
      return arrivals.names.length > count
          ? null
          : new Acknowledgement(paths, run, window, isShortOfBytes, flows, arrivals);
    } catch (IndexOutOfBoundsException malformed) {
      return null;
    }
  }

  private static FlowProgress readProgress(byte[] body, ControlFormat.Fields in) {
    long flow = Bytes.getLong(body, in.skip(Long.BYTES));
    long nextBlock = in.varint();
    long lostBelow = in.varint();
    int state = in.below(2 * INTAKES.size());
    return new FlowProgress(flow, nextBlock, lostBelow, state % 2 == 1, INTAKES.get(state / 2));
  }

  private static long[] readNames(byte[] body, ControlFormat.Fields in) {
    long[] names = new long[body.length];
    int count = 0;
    for (long name = 0; in.hasMore(); names[count++] = name) {
      long code = in.varint() - 1;
      name = code < 0 ? Bytes.getLong(body, in.skip(Long.BYTES)) : name - (code >> 1 ^ -(code & 1));
    }
    return Arrays.copyOf(names, count);
  }

  private static void putVarint(ByteBuffer out, long value) {
    out.position(Bytes.putVarint(out.array(), out.arrayOffset() + out.position(), value));
  }
}
