package io.anyorder.multiset.internal.text;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Symbols as text. A tagged symbol is the number (tag - 1) * q + symbol. */
public final class Symbols {
  /** Stands for every symbol outside the alphabet: to a decoder they are all alike. */
  public static final long OUTSIDE = -1;

  private static final Pattern NUMBER = Pattern.compile("[+-]?[0-9]+");
  private static final Pattern TAGGED = Pattern.compile("([+-]?[0-9]+):([+-]?[0-9]+)");
  private static final int QUOTED_LENGTH = 40;

  private Symbols() {}

  /** Reads a decimal symbol. */
  public static long parse(String text, long q) {
    if (!isNumber(text)) {
      throw new IllegalArgumentException(quote(text) + " is not a symbol; write a whole number");
    }
    return below(text, q);
  }

  public static long parseTagged(String text, int q, int tags) {
    Matcher parts = TAGGED.matcher(text);
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          quote(text) + " is not a symbol; write tag:symbol, such as 1:0");
    }
    long tag = below(parts.group(1), tags + 1L);
    long symbol = below(parts.group(2), q);
    return tag < 1 || symbol == OUTSIDE ? OUTSIDE : (tag - 1) * q + symbol;
  }

  public static String formatTagged(long symbol, int q) {
    return (Math.floorDiv(symbol, q) + 1) + ":" + Math.floorMod(symbol, q);
  }

  public static boolean isNumber(String text) {
    return NUMBER.matcher(text).matches();
  }

  /** A well-formed number if it is from 0 to below the limit, or else {@link #OUTSIDE}. */
  public static long below(String number, long limit) {
    try {
      long value = Long.parseLong(number);
      return value >= 0 && value < limit ? value : OUTSIDE;
    } catch (NumberFormatException beyondALong) {
      return OUTSIDE;
    }
  }

  /** Shortens and quotes input for an error message, and makes it safe for a terminal. */
  public static String quote(String text) {
    String start = text.length() > QUOTED_LENGTH ? text.substring(0, QUOTED_LENGTH) + "..." : text;
    return "'" + start.replaceAll("\\p{C}", "?") + "'";
  }
}
