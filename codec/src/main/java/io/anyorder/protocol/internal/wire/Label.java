package io.anyorder.protocol.internal.wire;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What every data symbol says of its flow; see "Label" in docs/wire-format.md.
 *
 * @param channel the name of the flow's channel, or empty
 */
public record Label(Content content, String channel) {
  /** In place of a content in a symbol's flags: a label follows the symbol's position. */
  static final int FOLLOWS = 7;

  public static final String NAME_RULE =
      "1 to 32 letters, digits, '-' and '_', beginning with a letter or a digit";

  /** A name is safe as a folder's, a metric's label and a word of a log. */
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_-]{0,31}");

  private static final List<Label> UNNAMED =
      Stream.of(Content.values()).map(content -> new Label(content, "")).toList();

  public Label {
    if (!channel.isEmpty() && !isName(channel)) {
      throw new IllegalArgumentException("a channel's name has " + NAME_RULE);
    }
  }

  @SuppressWarnings("EnumOrdinal") // The list is in the order of the constants.
  public static Label of(Content content) {
    return UNNAMED.get(content.ordinal());
  }

  public static boolean isName(String text) {
    return NAME.matcher(text).matches();
  }

  /** The content bits of a symbol's flags. */
  public int flags() {
    return size() == 0 ? content.id() : FOLLOWS;
  }

  /** The label's bytes in a symbol. There are none if the flags can say it all. */
  public int size() {
    return channel.isEmpty() && content.id() < FOLLOWS ? 0 : 2 + channel.length();
  }

  public byte[] toBytes() {
    return size() == 0
        ? new byte[0]
        : ByteBuffer.allocate(size())
            .put((byte) content.id())
            .put((byte) channel.length())
            .put(channel.getBytes(StandardCharsets.US_ASCII))
            .array();
  }

  /** Returns null if the bytes are malformed. {@code likely} saves making the same label again. */
  static @Nullable Label read(byte[] bytes, int at, int end, Label likely) {
    int length = at + 2 <= end ? bytes[at + 1] : -1;
    Content content = length < 0 || at + 2 + length > end ? null : Content.withId(bytes[at] & 0xFF);
    if (content == null || content == Content.CONTROL || (length == 0 && content.id() < FOLLOWS)) {
      return null;
    }
    String name = new String(bytes, at + 2, length, StandardCharsets.ISO_8859_1);
    if (content == likely.content && name.equals(likely.channel)) {
      return likely;
    }
    return name.isEmpty() || isName(name) ? new Label(content, name) : null;
  }
}
