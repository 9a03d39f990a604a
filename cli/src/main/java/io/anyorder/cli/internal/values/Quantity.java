package io.anyorder.cli.internal.values;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/**
 * A number that is not negative, and the unit after it.
 *
 * @param text the value as typed, for messages
 * @param unit in lower case; empty if there is none
 * @param expected a description of a valid value, to follow "is not"
 */
public record Quantity(String text, BigDecimal number, String unit, String expected) {
  private static final Pattern SYNTAX =
      Pattern.compile("((?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d{1,3})?)\\h*([\\p{L}%/]*)");
  private static final Pattern OUTER_SPACE = Pattern.compile("^[\\h\\v]+|[\\h\\v]+$");

  static Quantity parse(String input, String expected) {
    String text = trim(input);
    Matcher parts = SYNTAX.matcher(text);
    if (!parts.matches()) {
      throw invalid(text, "is not " + expected);
    }
    String unit = parts.group(2).toLowerCase(Locale.ROOT);
    return new Quantity(text, new BigDecimal(parts.group(1)), unit, expected);
  }

  /** Also removes no-break spaces, which come along with text pasted from a web page. */
  public static String trim(String input) {
    return OUTER_SPACE.matcher(input).replaceAll("");
  }

  public static TypeConversionException invalid(String text, String problem) {
    return new TypeConversionException("'" + text + "' " + problem);
  }

  public static String plain(BigDecimal number) {
    return number.stripTrailingZeros().toPlainString();
  }

  /** The number in a unit {@code factor} times smaller, rounded. */
  long times(long factor) {
    try {
      return number
          .multiply(BigDecimal.valueOf(factor))
          .setScale(0, RoundingMode.HALF_UP)
          .longValueExact();
    } catch (ArithmeticException e) {
      throw invalid(text, "is too large");
    }
  }

  TypeConversionException malformed() {
    return invalid(text, "is not " + expected);
  }

  TypeConversionException ambiguous(String one, String other) {
    return invalid(text, "is ambiguous: write " + one + " or " + other);
  }
}
