package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.wire.Liveness;
import io.anyorder.protocol.internal.wire.PacketView;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Asks a receiver to acknowledge the packets from this address; see "The way back" in
 * docs/wire-format.md.
 *
 * @param isLast whether the sender has no flow left
 * @param patienceSeconds how long it would go on resending through an outage, or 0 if it does not
 *     resend
 * @param flows those whose progress it awaits
 */
public record Ping(int path, boolean isLast, int patienceSeconds, List<Awaited> flows) {
  /** The code number in its header. A receiver that does not know it drops the packet. */
  public static final int CODE = 4;

  public static final int MAX_PATHS = 16;
  static final int FIXED_SIZE = 5;
  static final int FLOW_SIZE = Long.BYTES + Integer.BYTES;

  /** {@code floor} is the first block of the flow that the sender can still resend. */
  public record Awaited(long flow, int floor) {}

  /** Pads it with zeros to at least that length. */
  byte[] write(int length) {
    var out = ByteBuffer.allocate(Math.max(length, FIXED_SIZE + FLOW_SIZE * flows.size()));
    out.put((byte) path).put((byte) (isLast ? 1 : 0)).putChar((char) patienceSeconds);
    out.put((byte) flows.size());
    flows.forEach(each -> out.putLong(each.flow).putInt(each.floor));
    return out.array();
  }

  /** Returns null if the packet is malformed. */
  static @Nullable Ping read(PacketView packet) {
    ByteBuffer in = ByteBuffer.wrap(packet.bytes(), packet.symbolAt(), packet.symbolLength());
    try {
      int path = Byte.toUnsignedInt(in.get());
      boolean isLast = (in.get() & 1) != 0;
      int patience = (int) Math.min(in.getChar(), Liveness.MAX_SILENCE.toSeconds());
      List<Awaited> flows = new ArrayList<>();
      for (int left = Byte.toUnsignedInt(in.get()); left > 0; left--) {
        flows.add(new Awaited(in.getLong(), in.getInt()));
      }
      return path < MAX_PATHS ? new Ping(path, isLast, patience, flows) : null;
    } catch (BufferUnderflowException tooShort) {
      return null;
    }
  }
}
