package io.anyorder.receiver.internal.state;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.Position;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;

/** The bytes of a bookmark after its flow's id and code; see "Bookmarks" in docs/wire-format.md. */
@SuppressWarnings("EnumOrdinal") // A content's id is its ordinal, and so is a state's.
final class BookmarkFormat {
  private BookmarkFormat() {}

  static ByteBuf write(Bookmark bookmark, ByteBuf out) {
    Bookmark.Identity flow = bookmark.flow();
    out.writeByte(bookmark.state().ordinal()).writeByte(flow.label().content().id());
    writeSized(flow.label().channel().getBytes(US_ASCII), out);
    writeSized(flow.sender().getAddress().getAddress(), out).writeShort(flow.sender().getPort());
    Bookmark.Place place = bookmark.place();
    out.writeLong(place.nextBlock())
        .writeLong(place.position().message())
        .writeInt(place.position().offset())
        .writeLong(place.messageBytes())
        .writeLong(place.firstEpoch())
        .writeLong(place.latestEpoch())
        .writeLong(bookmark.output().nextConnection())
        .writeInt(bookmark.output().openConnections())
        .writeBoolean(bookmark.output().holdsData());
    bookmark.done().ranges().forEach(range -> out.writeLong(range.start()).writeLong(range.end()));
    return out;
  }

  static Bookmark read(long id, int code, ByteBuf in) throws UnknownHostException {
    Bookmark.State state = Bookmark.State.values()[in.readByte()];
    var label = new Label(Content.values()[in.readByte()], new String(readSized(in), US_ASCII));
    var sender =
        new InetSocketAddress(InetAddress.getByAddress(readSized(in)), in.readUnsignedShort());
    var place =
        new Bookmark.Place(
            in.readLong(),
            new Position(in.readLong(), in.readInt()),
            in.readLong(),
            in.readLong(),
            in.readLong());
    var output = new Bookmark.Output(in.readLong(), in.readInt(), in.readBoolean());
    var done = new RangeSet();
    while (in.isReadable()) {
      done.add(in.readLong(), in.readLong());
    }
    return new Bookmark(new Bookmark.Identity(id, code, label, sender), state, place, done, output);
  }

  private static ByteBuf writeSized(byte[] bytes, ByteBuf out) {
    return out.writeByte(bytes.length).writeBytes(bytes);
  }

  private static byte[] readSized(ByteBuf in) {
    return ByteBufUtil.getBytes(in.readSlice(in.readUnsignedByte()));
  }
}
