package io.anyorder.multiset.internal.math;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.Optional;

/**
 * Arithmetic modulo a prime. A polynomial is its coefficients, the constant first and the last not
 * zero.
 */
public record PrimeField(int order) {
  /** The smallest such field with at least this many elements, which is 2 or more. */
  public static PrimeField atLeast(int elements) {
    int candidate = elements;
    while (!isPrime(candidate)) {
      candidate++;
    }
    return new PrimeField(candidate);
  }

  private static boolean isPrime(int n) {
    for (int divisor = 2; divisor * divisor <= n; divisor++) {
      if (n % divisor == 0) {
        return false;
      }
    }
    return true;
  }

  public long reduce(long value) {
    return Math.floorMod(value, order);
  }

  public long inverse(long value) {
    return BigInteger.valueOf(value).modInverse(BigInteger.valueOf(order)).longValueExact();
  }

  public long evaluate(long[] polynomial, long x) {
    long value = 0;
    for (int i = polynomial.length - 1; i >= 0; i--) {
      value = reduce(value * x + polynomial[i]);
    }
    return value;
  }

  /** The quotient by a polynomial that divides this one. */
  public long[] quotient(long[] dividend, long[] divisor) {
    return divideInPlace(dividend.clone(), divisor);
  }

  public long[] gcd(long[] a, long[] b) {
    if (b.length == 0) {
      return a;
    }
    long[] remainder = a.clone();
    divideInPlace(remainder, b);
    int length = remainder.length;
    while (length > 0 && remainder[length - 1] == 0) {
      length--;
    }
    return gcd(b, Arrays.copyOf(remainder, length));
  }

  /** Returns the quotient, and leaves the remainder in place of the dividend. */
  private long[] divideInPlace(long[] dividend, long[] divisor) {
    long[] quotient = new long[Math.max(0, dividend.length - divisor.length + 1)];
    long scale = inverse(divisor[divisor.length - 1]);
    for (int i = quotient.length - 1; i >= 0; i--) {
      quotient[i] = reduce(dividend[i + divisor.length - 1] * scale);
      for (int j = 0; j < divisor.length; j++) {
        dividend[i + j] = reduce(dividend[i + j] - quotient[i] * divisor[j]);
      }
    }
    return quotient;
  }

  /**
   * One solution of linear equations, each a row of coefficients and then its right side, with free
   * unknowns at 0. The rows are overwritten.
   */
  public Optional<long[]> solve(long[][] rows, int unknowns) {
    int[] pivots = new int[rows.length];
    for (int r = 0; r < rows.length; r++) {
      long[] row = rows[r];
      int pivot = 0;
      while (pivot <= unknowns && row[pivot] == 0) {
        pivot++;
      }
      pivots[r] = pivot;
      if (pivot == unknowns) {
        return Optional.empty();
      }
      if (pivot < unknowns) {
        eliminate(rows, r, pivot);
      }
    }
    long[] solution = new long[unknowns];
    for (int r = 0; r < rows.length; r++) {
      if (pivots[r] < unknowns) {
        solution[pivots[r]] = rows[r][unknowns];
      }
    }
    return Optional.of(solution);
  }

  private void eliminate(long[][] rows, int pivotRow, int column) {
    long[] pivot = rows[pivotRow];
    long scale = inverse(pivot[column]);
    Arrays.setAll(pivot, i -> reduce(pivot[i] * scale));
    for (int r = 0; r < rows.length; r++) {
      long[] row = rows[r];
      long factor = r == pivotRow ? 0 : row[column];
      Arrays.setAll(row, i -> reduce(row[i] - factor * pivot[i]));
    }
  }
}
