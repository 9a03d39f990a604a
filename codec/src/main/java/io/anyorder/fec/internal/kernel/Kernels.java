package io.anyorder.fec.internal.kernel;

import java.util.List;

/**
 * Makes kernels by name: "plain" or "vector". An empty name takes the plain kernel, and changes to
 * the vector kernel once that has become faster.
 */
public final class Kernels {
  private static final String PROPERTY = "anyorder.kernel";
  private static final String PLAIN = "plain";
  private static final String VECTOR = "vector";

  private Kernels() {}

  /** The name that the system property gives. */
  public static String configured() {
    return System.getProperty(PROPERTY, "");
  }

  /** The names of the kernels that work here, fastest first. */
  public static List<String> available() {
    return VectorModule.PROBLEM == null ? List.of(VECTOR, PLAIN) : List.of(PLAIN);
  }

  /** The configured kernel, for the operator. */
  public static String describe() {
    return !resolve(configured()).equals(PLAIN)
        ? "the vector kernel"
        : configured().isEmpty()
            ? "the slower plain kernel, since " + VectorModule.PROBLEM
            : "the plain kernel";
  }

  public static Kernel kernel(String name) {
    return switch (resolve(name)) {
      case PLAIN -> new PlainKernel();
      case VECTOR -> VectorModule.newKernel(Kernel.class);
      default -> new SwitchingKernel();
    };
  }

  public static LongKernel longKernel(String name) {
    return switch (resolve(name)) {
      case PLAIN -> new LongPlainKernel();
      case VECTOR -> VectorModule.newKernel(LongKernel.class);
      default -> new SwitchingKernel();
    };
  }

  private static String resolve(String name) {
    if (!List.of("", PLAIN, VECTOR).contains(name)) {
      throw new IllegalArgumentException(PROPERTY + " must be plain or vector, not " + name);
    } else if (VectorModule.PROBLEM != null && name.equals(VECTOR)) {
      throw new IllegalArgumentException(PROPERTY + " is vector, but " + VectorModule.PROBLEM);
    }
    return VectorModule.PROBLEM == null ? name : PLAIN;
  }
}
