package io.anyorder.sender.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class LineSplitterTest {
  @Test
  void everyEndingIsFoundWhereverTheReadsFall() {
    for (int size = 1; size <= 12; size++) {
      assertThat(split("a\nb\r\n\nc\rd", size)).containsExactly("a\n", "b\r\n", "\n", "c\rd");
      assertThat(split("a\r\rb\r", size)).containsExactly("a\r", "\r", "b\r");
      assertThat(split("\0a\0\r\0\n\0b", size)).containsExactly("\0a\0\r\0\n", "\0b");
    }
  }

  private static List<String> split(String text, int readSize) {
    LineSplitter splitter = new LineSplitter();
    List<String> lines = new ArrayList<>();
    int lineStart = 0;
    for (int offset = 0; offset < text.length(); offset += readSize) {
      byte[] chunk =
          text.substring(offset, Math.min(text.length(), offset + readSize)).getBytes(UTF_8);
      for (int end = splitter.nextEnd(chunk, 0); end >= 0; end = splitter.nextEnd(chunk, end)) {
        lines.add(text.substring(lineStart, offset + end));
        lineStart = offset + end;
      }
    }
    lines.add(text.substring(lineStart));
    return lines;
  }
}
