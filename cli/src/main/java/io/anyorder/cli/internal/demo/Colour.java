package io.anyorder.cli.internal.demo;

/** Terminal attributes, by their ANSI codes. */
enum Colour {
  BOLD("1"),
  FAINT("2"),
  RED("1;31"),
  GREEN("1;32"),
  YELLOW("1;33"),
  BLUE("94"),
  MAGENTA("1;35"),
  CYAN("36");

  final String code;

  Colour(String code) {
    this.code = code;
  }
}
