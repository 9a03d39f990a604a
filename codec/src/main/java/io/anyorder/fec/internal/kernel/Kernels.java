package io.anyorder.fec.internal.kernel;

import java.util.List;
import java.util.stream.Stream;

/**
 * Makes kernels by name: "plain" is Java, "vector" is the fastest in C, and an instruction set such
 * as "avx2" is that one. An empty name takes "vector" if it can load, or else "plain".
 */
public final class Kernels {
  private static final String PROPERTY = "anyorder.kernel";
  private static final String PLAIN = "plain";

  private Kernels() {}

  /** The name that the system property gives. */
  public static String configured() {
    return System.getProperty(PROPERTY, "");
  }

  /** The names of all the different kernels that work here. */
  public static List<String> available() {
    return Stream.concat(NativeLibrary.NAMES.stream(), Stream.of(PLAIN)).toList();
  }

  /** The configured kernel, for the operator. */
  public static String describe() {
    int index = indexOf(configured());
    return index >= 0
        ? "the " + NativeLibrary.NAMES.get(index) + " kernel"
        : configured().isEmpty()
            ? "the slower plain kernel, since " + NativeLibrary.PROBLEM
            : "the plain kernel";
  }

  public static Kernel kernel(String name) {
    int index = indexOf(name);
    return index < 0 ? new PlainKernel() : new NativeKernel(index);
  }

  public static LongKernel longKernel(String name) {
    int index = indexOf(name);
    return index < 0 ? new LongPlainKernel() : new NativeKernel(index);
  }

  /** The index of a native kernel, or -1 for the plain one. */
  private static int indexOf(String name) {
    if (name.equals(PLAIN) || (name.isEmpty() && NativeLibrary.NAMES.isEmpty())) {
      return -1;
    } else if (name.equals("vector") && NativeLibrary.NAMES.isEmpty()) {
      throw new IllegalArgumentException(PROPERTY + " is vector, but " + NativeLibrary.PROBLEM);
    }
    int index = name.isEmpty() || name.equals("vector") ? 0 : NativeLibrary.NAMES.indexOf(name);
    if (index < 0) {
      throw new IllegalArgumentException(PROPERTY + " must be plain or vector, not " + name);
    }
    return index;
  }
}
