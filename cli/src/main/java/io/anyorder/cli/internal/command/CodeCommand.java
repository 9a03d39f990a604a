package io.anyorder.cli.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.MultisetCode;
import io.anyorder.multiset.internal.text.Symbols;
import io.anyorder.multiset.internal.text.TextLines;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** Describes a multiset code, or runs it over lines of text. */
@Command(
    name = "code",
    description = "Describe a multiset code, or encode and decode with it.",
    footer = {
      "",
      "SPEC is one of these, with q symbols, l of them in a codeword, and h corrected:",
      "  plain:q=256,l=64[,sets=true]    tagged:q=256,l=16,h=4    sidon:q=8,l=20,h=2",
      "  hamming[:w=4], golay[:w=8]      runs:q=4,l=16[,h=2]      check:q=256,l=64,h=2",
      "  bch:n=31,h=3[,w=8]              book:FILE[,q=8]",
      "",
      "Exit status: 0 success, 1 a line did not decode or I/O failed, 2 a usage error."
    })
public final class CodeCommand implements Callable<Integer> {
  private static final String UNDECODABLE = "?";
  private static final int MAX_LISTED_LINES = 10;

  @ParentCommand private Invocation invocation;

  @Parameters(
      index = "0",
      paramLabel = "info|encode|decode",
      description = {
        "info prints the type, rate, size and a bound.",
        "encode turns each decimal line into a codeword.",
        "decode turns each line of symbols into its message, or into ? if that fails."
      })
  private String action;

  @Parameters(index = "1", paramLabel = "SPEC", description = "The code.")
  private String codeSpec;

  @Option(names = "--json", description = "Print info as one JSON object.")
  private boolean json;

  private final List<String> firstFailedLines = new ArrayList<>();
  private long failedLines;

  @Override
  public Integer call() throws IOException {
    String verb = action.toLowerCase(Locale.ROOT);
    if (!List.of("info", "encode", "decode").contains(verb)) {
      throw Failure.wrongCall("the action is info, encode or decode, not " + Symbols.quote(action));
    }
    MultisetCode code = parseCode();
    switch (verb) {
      case "info" -> print(json ? CodeInfo.json(code) : CodeInfo.text(code));
      case "encode" -> eachLine((line, number) -> encode(code, line));
      default -> eachLine((line, number) -> Optional.of(decode(code, line, number)));
    }
    if (failedLines > 0) {
      String lines = (failedLines == 1 ? "line " : "lines ") + String.join(", ", firstFailedLines);
      String more =
          failedLines > MAX_LISTED_LINES
              ? " and " + (failedLines - MAX_LISTED_LINES) + " more"
              : "";
      throw Failure.failed(
          "could not decode " + lines + more + "; this code corrects " + code.corrects());
    }
    return 0;
  }

  private MultisetCode parseCode() {
    try {
      return MultisetCode.parse(codeSpec);
    } catch (UncheckedIOException e) {
      throw Failure.failed(String.valueOf(e.getMessage()));
    }
  }

  /** Converts each line as it arrives, so that the command works in a pipe. */
  private void eachLine(BiFunction<String, Long, Optional<String>> convert) throws IOException {
    var lines = new TextLines(invocation.streams().in());
    try {
      for (String line = lines.next(); line != null; line = lines.next()) {
        long number = lines.number();
        Optional<String> text = convert.apply(line, number);
        if (text.isPresent()) {
          print(text.get());
        }
      }
    } catch (IllegalArgumentException e) {
      throw Failure.wrongCall("line " + lines.number() + ": " + e.getMessage());
    }
  }

  /** Skips a blank line, since an empty line of output would mean the empty codeword. */
  private static Optional<String> encode(MultisetCode code, String line) {
    if (line.isEmpty()) {
      return Optional.empty();
    }
    if (!line.matches("\\+?[0-9]+")) {
      throw new IllegalArgumentException(
          Symbols.quote(line) + " is not a message; write one decimal number, 0 or more");
    }
    // Parsing takes quadratic time, so a number that is too long is refused by its length.
    String digits = line.replaceFirst("^\\+?0*(?=.)", "");
    if (digits.length() > code.bits() / 3 + 1
        || new BigInteger(digits).compareTo(code.size()) >= 0) {
      throw new IllegalArgumentException(
          Symbols.quote(line) + " is too large; a message is below " + CodeInfo.brief(code.size()));
    }
    return Optional.of(
        LongStream.of(code.encode(new BigInteger(digits)).toArray())
            .mapToObj(code::formatSymbol)
            .collect(Collectors.joining(" ")));
  }

  private String decode(MultisetCode code, String line, long number) {
    long[] symbols = TextLines.symbols(line).stream().mapToLong(code::parseSymbol).toArray();
    Optional<BigInteger> message = code.decode(Multiset.of(symbols));
    if (message.isEmpty() && ++failedLines <= MAX_LISTED_LINES) {
      firstFailedLines.add(Long.toString(number));
    }
    return message.map(BigInteger::toString).orElse(UNDECODABLE);
  }

  private void print(String text) throws IOException {
    invocation.streams().out().write((text + "\n").getBytes(UTF_8));
  }
}
