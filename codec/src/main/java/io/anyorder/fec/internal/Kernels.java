package io.anyorder.fec.internal;

import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/** Chooses a kernel. The system property {@code anyorder.kernel} overrides the choice. */
public final class Kernels {
  static final String PROPERTY = "anyorder.kernel";
  private static final String VECTOR_MODULE = "jdk.incubator.vector";
  static final boolean HAS_VECTOR_MODULE = ModuleLayer.boot().findModule(VECTOR_MODULE).isPresent();

  /**
   * The trial costs about a second of CPU time, which a process with little to code would never win
   * back. This is 1 GiB of data at 32+8, or a third of a second in the plain kernel.
   */
  private static final long PRODUCTS_BEFORE_TRIAL = 1L << 33;

  private static final KernelSwitch SWITCH =
      new KernelSwitch(PRODUCTS_BEFORE_TRIAL, Kernels::startTrial);

  private Kernels() {}

  /**
   * A kernel that starts as the plain one, and becomes the vector one if a background trial finds
   * that faster. Until the JIT has compiled it, the vector kernel would stall its caller.
   */
  public static Kernel best() {
    return named(System.getProperty(PROPERTY, ""));
  }

  /**
   * The kernel for a value of the property: {@code plain}, {@code vector}, or empty for the best.
   *
   * @throws IllegalArgumentException if this JVM has no such kernel
   */
  public static Kernel named(String name) {
    return switch (name) {
      case "" -> HAS_VECTOR_MODULE ? SWITCH.startingWith(new PlainKernel()) : new PlainKernel();
      case "plain" -> new PlainKernel();
      case "vector" -> loadVector().orElseThrow(Kernels::noVectorKernel);
      default -> throw unknownKernel(name);
    };
  }

  static IllegalArgumentException unknownKernel(String name) {
    return new IllegalArgumentException(PROPERTY + " must be plain or vector, not " + name);
  }

  static IllegalArgumentException noVectorKernel() {
    return new IllegalArgumentException(
        "the vector kernel cannot load: run java with --add-modules " + VECTOR_MODULE);
  }

  private static Optional<Kernel> loadVector() {
    return load("VectorKernel", Kernel.class);
  }

  /** Makes an instance of a class in this package whose module may be absent. */
  static <T> Optional<T> load(String name, Class<T> kind) {
    try {
      Class<?> type = Class.forName(Kernels.class.getPackageName() + "." + name);
      return Optional.of(type.asSubclass(kind).getDeclaredConstructor().newInstance());
    } catch (ReflectiveOperationException | LinkageError absentOrChanged) {
      return Optional.empty();
    }
  }

  private static void startTrial() {
    inBackground(Kernels::runTrial, "anyorder-kernel-trial");
  }

  static void inBackground(Runnable trial, String name) {
    Thread thread = new Thread(trial, name);
    thread.setDaemon(true);
    thread.start();
  }

  private static void runTrial() {
    KernelTrial trial = new KernelTrial(System::nanoTime, LockSupport::parkNanos);
    loadVector().filter(vector -> trial.beats(vector, new PlainKernel())).ifPresent(SWITCH::moveTo);
  }
}
