package io.anyorder.multiset.internal.book;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.internal.base.AbstractCode;
import io.anyorder.multiset.internal.math.Bounds;
import io.anyorder.multiset.internal.math.Require;
import java.math.BigInteger;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** A code given as a list of codewords, decoded by trying them all. */
public final class BookCode extends AbstractCode {

  /** 128 bits, so that two books do not share a SPEC by chance. */
  private static final int DIGEST_BYTES = 16;

  private final List<Multiset> words;
  private final int distance;

  /** Takes two or more different codewords over an alphabet of q. */
  public BookCode(long q, List<Multiset> words) {
    this(q, List.copyOf(words), minimumDistance(words));
  }

  private BookCode(long q, List<Multiset> words, int distance) {
    super(
        "book:sha256=" + digest("q=" + q + " " + words),
        q,
        words.stream().mapToInt(Multiset::cardinality).max().orElseThrow(),
        (distance - 1) / 2,
        BigInteger.valueOf(words.size()));
    this.words = words;
    this.distance = distance;
  }

  @Override
  public int distance() {
    return distance;
  }

  @Override
  public BigInteger sizeBound() {
    return words.stream().allMatch(word -> word.cardinality() == maxCardinality())
        ? Bounds.constantCardinality(
            BigInteger.valueOf(alphabetSize()), maxCardinality(), corrects())
        : super.sizeBound();
  }

  @Override
  public Multiset encode(BigInteger message) {
    Require.message(message, size());
    return words.get(message.intValue());
  }

  @Override
  public Optional<BigInteger> decode(Multiset received) {
    int nearest = 0;
    int least = Integer.MAX_VALUE;
    boolean tie = false;
    for (int i = 0; i < words.size(); i++) {
      int candidateDistance = words.get(i).distance(received);
      if (candidateDistance <= least) {
        tie = candidateDistance == least;
        least = candidateDistance;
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
