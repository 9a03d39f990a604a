package io.anyorder.multiset.internal.text;

import java.util.ServiceLoader;

/**
 * Builds the code that a SPEC names. It is found as a service, so that the interface of the codes
 * does not depend on the classes that implement it.
 */
public interface SpecParser {
  /** The result is a {@code MultisetCode}. */
  Object parse(String spec);

  static SpecParser load() {
    return ServiceLoader.load(SpecParser.class, SpecParser.class.getClassLoader())
        .findFirst()
        .orElseThrow(() -> new IllegalStateException("the jar lacks its META-INF/services"));
  }
}
