package io.anyorder.cli.internal.values;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** The data and parity packets of a block, written K+M. The code sets the upper limit. */
public record BlockShape(int data, int parity) {
  private static final Pattern SYNTAX = Pattern.compile("(\\d{1,9})\\h*\\+\\h*(\\d{1,9})");

  static BlockShape parse(String input) {
    String text = Quantity.trim(input);
    Matcher parts = SYNTAX.matcher(text);
    if (!parts.matches() || Integer.parseInt(parts.group(1)) == 0) {
      throw new TypeConversionException(
          "'" + text + "' is not K+M: write 1 or more data packets, then parity, such as 32+8");
    }
    return new BlockShape(Integer.parseInt(parts.group(1)), Integer.parseInt(parts.group(2)));
  }

  @Override
  public String toString() {
    return data + "+" + parity;
  }
}
