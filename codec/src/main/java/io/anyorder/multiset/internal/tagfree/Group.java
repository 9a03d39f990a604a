package io.anyorder.multiset.internal.tagfree;

/** Vectors of integers under addition modulo a number. An element is its digits in that base. */
record Group(int modulus, int dimension) {

  /** A chosen limit, since each row of counts or repairs has an entry for each element. */
  private static final int MAX_ORDER = 1 << 22;

  Group {
    if (Math.pow(modulus, dimension) > MAX_ORDER) {
      throw new IllegalArgumentException(
          "the group has %s^%s elements, and the limit is %s"
              .formatted(modulus, dimension, MAX_ORDER));
    }
  }

  int order() {
    return (int) Math.pow(modulus, dimension);
  }

  int add(int a, int b) {
    return combine(a, b, 1);
  }

  int subtract(int a, int b) {
    return combine(a, b, -1);
  }

  private int combine(int a, int b, int sign) {
    if (modulus == 2) {
      return a ^ b;
    }
    int result = 0;
    int place = 1;
    for (int i = 0; i < dimension; i++) {
      result += place * Math.floorMod(a / place + sign * (b / place), modulus);
      place *= modulus;
    }
    return result;
  }
}
