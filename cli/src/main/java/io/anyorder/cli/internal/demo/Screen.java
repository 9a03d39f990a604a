package io.anyorder.cli.internal.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.cli.internal.process.Streams;
import java.io.PrintWriter;
import java.nio.charset.Charset;
import java.util.Locale;
import java.util.Map;

/** Output of at most 80 columns, with colour and Unicode if the terminal has them. */
public final class Screen {
  private static final int WIDTH = 78;
  private static final String ESCAPE = "\033[";

  private final PrintWriter out;
  private final boolean terminal;
  private final boolean coloured;
  private final boolean unicode;
  private long shownPercent = -1;

  Screen(PrintWriter out, boolean isTerminal, boolean unicode, Map<String, String> variables) {
    this.out = out;
    this.unicode = unicode;
    terminal = isTerminal && !"dumb".equals(variables.get("TERM"));
    coloured = terminal && variables.getOrDefault("NO_COLOR", "").isEmpty();
  }

  /** A screen for standard output, which {@code out} encodes in the default charset. */
  public static Screen detect(PrintWriter out, boolean ascii) {
    boolean utf8 =
        Charset.defaultCharset().equals(UTF_8)
            && "UTF-8".equalsIgnoreCase(System.getProperty("native.encoding"));
    return new Screen(out, Streams.hasConsole(), utf8 && !ascii, System.getenv());
  }

  @SuppressWarnings("AnnotateFormatMethod") // Error Prone's annotations are not a dependency.
  static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }

  String paint(Colour colour, String text) {
    return coloured ? ESCAPE + colour.code + "m" + text + ESCAPE + "0m" : text;
  }

  String glyph(Mark mark) {
    return unicode ? mark.unicode : mark.ascii;
  }

  String sign(Mark mark) {
    return paint(mark.colour, glyph(mark));
  }

  /** Makes a file's name safe to print in {@code width} columns. */
  String fit(String name, int width) {
    String safe = name.replaceAll(unicode ? "\\p{C}" : "[^ -~]", "?");
    if (safe.codePointCount(0, safe.length()) <= width) {
      return safe;
    }
    return safe.substring(0, safe.offsetByCodePoints(0, width - 3)) + "...";
  }

  void line(String text) {
    out.println(text.stripTrailing());
  }

  void heading(String title) {
    String rule = glyph(Mark.RULE).repeat(WIDTH - title.length() - 1);
    line("");
    line(paint(Colour.BOLD, title) + " " + paint(Mark.RULE.colour, rule));
  }

  void progress(String what, long done, long total) {
    long percent = 100 * done / total;
    if (terminal && percent != shownPercent) {
      shownPercent = percent;
      out.print(format("\r%sK  sending with %s: %d%%", ESCAPE, what, percent));
      out.flush();
    }
  }

  void endProgress() {
    if (shownPercent >= 0) {
      shownPercent = -1;
      out.print("\r" + ESCAPE + "K");
      out.flush();
    }
  }
}
