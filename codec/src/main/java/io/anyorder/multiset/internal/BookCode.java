package io.anyorder.multiset.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.MultisetCode;
import java.math.BigInteger;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** A code given as a list of codewords, decoded by trying them all. */
final class BookCode implements MultisetCode {
  private static final int DIGEST_BYTES = 16;

  private final long q;
  private final List<Multiset> words;
  private final int l;
  private final int distance;
  private final String spec;

  /** Takes two or more different codewords over an alphabet of q. */
  BookCode(long q, List<Multiset> words) {
    this.q = q;
    this.words = List.copyOf(words);
    l = words.stream().mapToInt(Multiset::cardinality).max().orElseThrow();
    distance = minimumDistance(this.words);
    spec = "book:sha256=" + digest("q=" + q + " " + words);
  }

  @Override
  public String spec() {
    return spec;
  }

  @Override
  public long alphabetSize() {
    return q;
  }

  @Override
  public int maxCardinality() {
    return l;
  }

  @Override
  public BigInteger size() {
    return BigInteger.valueOf(words.size());
  }

  @Override
  public int corrects() {
    return (distance - 1) / 2;
  }

  @Override
  public int distance() {
    return distance;
  }

  @Override
  public BigInteger sizeBound() {
    return words.stream().allMatch(word -> word.cardinality() == l)
        ? Bounds.constantCardinality(q, l, corrects())
        : MultisetCode.super.sizeBound();
  }

  @Override
  public Multiset encode(BigInteger message) {
    if (message.signum() < 0 || message.compareTo(size()) >= 0) {
      throw new IllegalArgumentException("a message is from 0 to below " + size());
    }
    return words.get(message.intValue());
  }

  @Override
  public Optional<BigInteger> decode(Multiset received) {
    int nearest = 0;
    int least = Integer.MAX_VALUE;
    boolean tie = false;
    for (int i = 0; i < words.size(); i++) {
      int apart = words.get(i).distance(received);
      if (apart <= least) {
        tie = apart == least;
        least = apart;
        nearest = i;
      }
    }
    return tie ? Optional.empty() : Optional.of(BigInteger.valueOf(nearest));
  }

  private static int minimumDistance(List<Multiset> words) {
    int least = Integer.MAX_VALUE;
    for (int i = 0; i < words.size(); i++) {
      for (int j = 0; j < i; j++) {
        least = Math.min(least, words.get(i).distance(words.get(j)));
      }
    }
    return least;
  }

  private static String digest(String contents) {
    try {
      byte[] hash = MessageDigest.getInstance("SHA-256").digest(contents.getBytes(UTF_8));
      return HexFormat.of().formatHex(hash, 0, DIGEST_BYTES);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }
}
