package io.anyorder.cli.internal.demo;

/** The symbols in the picture. They are distinct even without colour. */
enum Mark {
  DATA("■", "#", Colour.BLUE),
  PARITY("□", "o", Colour.BLUE),
  LOST("·", ".", Colour.RED),
  FLIPPED("×", "x", Colour.YELLOW),
  SUBSTITUTED("!", "!", Colour.MAGENTA),
  DUPLICATE("+", "+", Colour.CYAN),
  RESTORED("▲", "^", Colour.GREEN),
  RULE("─", "-", Colour.FAINT);

  final String unicode;
  final String ascii;
  final Colour colour;

  Mark(String unicode, String ascii, Colour colour) {
    this.unicode = unicode;
    this.ascii = ascii;
    this.colour = colour;
  }
}
