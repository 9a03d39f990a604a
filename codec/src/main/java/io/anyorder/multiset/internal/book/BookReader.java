package io.anyorder.multiset.internal.book;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.internal.text.Symbols;
import io.anyorder.multiset.internal.text.TextLines;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a codebook: one multiset a line, where the first is message 0. */
public final class BookReader {
  /** Finding the distance compares every pair of codewords. These limits keep it near a second. */
  private static final int MAX_WORDS = 4096;

  private static final int MAX_SYMBOLS = 65_536;
  private static final int MAX_CARDINALITY = 1024;
  private static final int MAX_LINES = 100_000;
  private static final long MAX_Q = 1L << 32;

  private static final Pattern DECLARATION =
      Pattern.compile("\"?#?\\s*q\\s*=\\s*([+-]?[0-9]+)[\\s,;\"]*", Pattern.CASE_INSENSITIVE);

  /** Excludes a spreadsheet's error cells, since skipping them would silently change the code. */
  private static final Pattern COMMENT =
      Pattern.compile("#(?!N/A|DIV/0!|(?:VALUE|REF|NUM|NULL)!|NAME\\?)");

  private static final Pattern BLANK = Pattern.compile("[\\s,;\"]*");

  private final Map<Multiset, Integer> lineOfWord = new LinkedHashMap<>();
  private long declaredQ;
  private long largest;
  private int symbolCount;

  private BookReader(long declaredQ) {
    this.declaredQ = declaredQ;
  }

  /** With a q of 0, the book may declare its alphabet, or else its largest symbol sets it. */
  public static BookCode read(Path file, long q) {
    try (InputStream in = Files.newInputStream(file)) {
      return new BookReader(q).read(file, new TextLines(in));
    } catch (IOException e) {
      throw new UncheckedIOException("cannot read the book " + file + ": " + reason(e), e);
    }
  }

  private BookCode read(Path file, TextLines lines) throws IOException {
    try {
      for (String line = lines.next(); line != null; line = lines.next()) {
        checkLimit(lines.number(), MAX_LINES, "lines");
        parseLine(line, lines.number());
      }
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          file + ", line " + lines.number() + ": " + e.getMessage(), e);
    }
    if (lineOfWord.size() < 2) {
      throw new IllegalArgumentException(
          file + ": a book needs at least 2 codewords, not " + lineOfWord.size());
    }
    return new BookCode(declaredQ > 0 ? declaredQ : largest + 1, List.copyOf(lineOfWord.keySet()));
  }

  public static long alphabetSize(String number) {
    long q = Symbols.below(number, MAX_Q + 1);
    if (q < 1) {
      throw new IllegalArgumentException(
          "a book's q is from 1 to " + MAX_Q + ", not " + Symbols.quote(number));
    }
    return q;
  }

  private void parseLine(String line, int number) {
    Matcher declaration = DECLARATION.matcher(line);
    Matcher comment = COMMENT.matcher(line);
    String text = comment.find() ? line.substring(0, comment.start()) : line;
    if (declaration.matches()) {
      declare(alphabetSize(declaration.group(1)));
    } else if (!BLANK.matcher(text).matches()) {
      add(TextLines.symbols(text), number);
    }
  }

  private void declare(long q) {
    if (declaredQ > 0 && declaredQ != q) {
      throw new IllegalArgumentException("q=" + q + " contradicts q=" + declaredQ);
    }
    if (largest >= q) {
      throw new IllegalArgumentException("q=" + q + " leaves out the earlier symbol " + largest);
    }
    declaredQ = q;
  }

  private void add(List<String> symbols, int number) {
    symbolCount += symbols.size();
    checkLimit(symbols.size(), MAX_CARDINALITY, "symbols in a codeword");
    checkLimit(symbolCount, MAX_SYMBOLS, "symbols in all");
    checkLimit(lineOfWord.size() + 1, MAX_WORDS, "codewords");
    Multiset word = Multiset.of(symbols.stream().mapToLong(this::symbol).toArray());
    Integer earlier = lineOfWord.putIfAbsent(word, number);
    if (earlier != null) {
      throw new IllegalArgumentException("the same multiset as line " + earlier);
    }
  }

  private long symbol(String text) {
    long q = declaredQ > 0 ? declaredQ : MAX_Q;
    long symbol = Symbols.parse(text, q);
    if (symbol == Symbols.OUTSIDE) {
      throw new IllegalArgumentException(
          "symbol " + Symbols.quote(text) + " is outside the alphabet, 0 to " + (q - 1));
    }
    largest = Math.max(largest, symbol);
    return symbol;
  }

  private static void checkLimit(int count, int limit, String what) {
    if (count > limit) {
      throw new IllegalArgumentException("a book has at most " + limit + " " + what);
    }
  }

  private static String reason(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "no such file";
    }
    return e instanceof AccessDeniedException
        ? "permission denied"
        : String.valueOf(e.getMessage());
  }
}
