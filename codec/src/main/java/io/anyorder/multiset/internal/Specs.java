package io.anyorder.multiset.internal;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.multiset.internal.book.BookReader;
import io.anyorder.multiset.internal.tagfree.BinaryCodes;
import io.anyorder.multiset.internal.tagfree.CheckCode;
import io.anyorder.multiset.internal.tagfree.PlainCode;
import io.anyorder.multiset.internal.tagfree.SidonCodes;
import io.anyorder.multiset.internal.tagged.RunTaggedCode;
import io.anyorder.multiset.internal.tagged.SequenceTaggedCode;
import io.anyorder.multiset.internal.text.SpecParser;
import io.anyorder.multiset.internal.text.Symbols;
import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Builds the code that a SPEC names. */
public final class Specs implements SpecParser {
  private static final String NAMES =
      "plain, hamming, golay, bch, tagged, runs, sidon, check, book";
  private static final Pattern BOOK_WITH_ALPHABET =
      Pattern.compile("(.*),\\s*q\\s*=\\s*([+-]?[0-9]+)", Pattern.CASE_INSENSITIVE);

  @Override
  public MultisetCode parse(String spec) {
    String[] parts = spec.split(":", 2);
    String name = parts[0].strip().toLowerCase(Locale.ROOT);
    String list = parts.length > 1 ? parts[1].strip() : "";
    return switch (name) {
      case "plain" -> plain(new SpecParameters(name, list, "q", "l", "sets"));
      case "hamming" -> hamming(new SpecParameters(name, list, "w"));
      case "golay" -> golay(new SpecParameters(name, list, "w"));
      case "bch" -> bch(new SpecParameters(name, list, "n", "h", "w"));
      case "tagged", "runs", "sidon", "check" ->
          withQlh(name, new SpecParameters(name, list, "q", "l", "h"));
      case "book" -> book(list);
      default ->
          throw new IllegalArgumentException(
              "no code is called " + Symbols.quote(name) + "; the codes are " + NAMES);
    };
  }

  private static MultisetCode plain(SpecParameters p) {
    return new PlainCode(p.number("q"), p.count("l"), p.flag("sets"));
  }

  private static MultisetCode hamming(SpecParameters p) {
    return p.has("w") ? BinaryCodes.hamming(p.count("w")) : BinaryCodes.hamming();
  }

  private static MultisetCode golay(SpecParameters p) {
    return p.has("w") ? BinaryCodes.golay(p.count("w")) : BinaryCodes.golay();
  }

  private static MultisetCode bch(SpecParameters p) {
    int n = p.count("n");
    int h = p.count("h");
    return p.has("w") ? BinaryCodes.bch(n, h, p.count("w")) : BinaryCodes.bch(n, h);
  }

  private static MultisetCode withQlh(String name, SpecParameters p) {
    long q = p.number("q");
    int l = p.count("l");
    return switch (name) {
      case "tagged" -> new SequenceTaggedCode(q, l, p.count("h"));
      case "runs" -> RunTaggedCode.of(q, l, p.has("h") ? p.count("h") : 1);
      case "sidon" -> SidonCodes.of(q, l, p.count("h"));
      default -> new CheckCode(q, l, p.count("h"));
    };
  }

  private static MultisetCode book(String text) {
    Matcher declared = BOOK_WITH_ALPHABET.matcher(text);
    boolean hasAlphabet = declared.matches();
    String file = hasAlphabet ? declared.group(1).strip() : text;
    if (file.isEmpty()) {
      throw new IllegalArgumentException("book: the file is missing; write book:FILE");
    }
    return BookReader.read(
        Path.of(file), hasAlphabet ? BookReader.alphabetSize(declared.group(2)) : 0);
  }
}
