package io.anyorder.fec.internal.kernel;

import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiPredicate;
import java.util.function.LongFunction;
import java.util.function.Supplier;

/**
 * Chooses between the plain and the vector kernel of each field. Until the JIT has compiled it, a
 * vector kernel would stall its caller. So codes start on the plain one, and move once a background
 * trial has found the other faster. The system property {@code anyorder.kernel} decides instead.
 *
 * @param <K> the kernels' interface
 */
public final class KernelChooser<K> {
  private static final String PROPERTY = "anyorder.kernel";

  /**
   * The trial costs about a second of CPU time, which a process with little to code would never win
   * back. This is 1 GiB of data at 32+8, or a third of a second in the plain kernel.
   */
  private static final long PRODUCTS_BEFORE_TRIAL = 1L << 33;

  /** The trial for long blocks costs about as much time as their plain kernel takes for this. */
  private static final long BYTES_BEFORE_LONG_TRIAL = 256L << 20;

  private static final KernelChooser<Kernel> GF256 =
      new KernelChooser<>(
          PlainKernel::new,
          () -> VectorModule.newInstance("VectorKernel", Kernel.class),
          PRODUCTS_BEFORE_TRIAL,
          (vector, plain) ->
              new KernelTrial.Matrix(System::nanoTime, LockSupport::parkNanos).beats(vector, plain),
          inThread("anyorder-kernel-trial"));

  private static final KernelChooser<LongKernel> GF65536 =
      new KernelChooser<>(
          LongPlainKernel::new,
          () ->
              VectorModule.newInstance("LongPlaneVectorKernel", LongKernel.class)
                  .map(LongKernel::orWider),
          BYTES_BEFORE_LONG_TRIAL,
          (vector, plain) ->
              new KernelTrial.Fft(System::nanoTime, LockSupport::parkNanos).beats(vector, plain),
          inThread("anyorder-long-kernel-trial"));

  private final Supplier<K> plain;
  private final Supplier<Optional<K>> vector;
  private final AtomicLong workBeforeTrial;
  private final BiPredicate<K, K> beats;
  private final Executor background;
  private final AtomicBoolean trialBegun = new AtomicBoolean();
  private volatile boolean vectorWon;

  KernelChooser(
      Supplier<K> plain,
      Supplier<Optional<K>> vector,
      long workBeforeTrial,
      BiPredicate<K, K> beats,
      Executor background) {
    this.plain = plain;
    this.vector = vector;
    this.workBeforeTrial = new AtomicLong(workBeforeTrial);
    this.beats = beats;
    this.background = background;
  }

  /** The value of the property: {@code plain}, {@code vector}, or empty for the faster. */
  public static String configuredName() {
    return System.getProperty(PROPERTY, "");
  }

  /**
   * A GF(256) kernel for one thread, by a name such as {@link #configuredName}.
   *
   * @throws IllegalArgumentException if this JVM has no such kernel
   */
  public static Kernel kernel(String name) {
    LongFunction<Kernel> choice = GF256.choose(name);
    return (matrix, rows, columns, inputs, outputs, length) ->
        choice
            .apply((long) rows * columns * length)
            .multiply(matrix, rows, columns, inputs, outputs, length);
  }

  /** GF(2^16) kernels for one thread. The function takes the bytes that the work reads. */
  public static LongFunction<LongKernel> longKernels(String name) {
    return GF65536.choose(name);
  }

  /** Begins the trial for long blocks now, for a process that must be fast from its first one. */
  public static void chooseEarly() {
    if (VectorModule.MAY_LOAD && configuredName().isEmpty()) {
      GF65536.beginTrial();
    }
  }

  /** Begins that trial now if it will pay for itself over so many bytes, none of them yet coded. */
  public static void expect(long bytes) {
    if (bytes >= BYTES_BEFORE_LONG_TRIAL / 2) {
      chooseEarly();
    }
  }

  LongFunction<K> choose(String name) {
    K first =
        switch (name) {
          case "", "plain" -> plain.get();
          case "vector" -> vector.get().orElseThrow(KernelChooser::noVectorKernel);
          default ->
              throw new IllegalArgumentException(
                  PROPERTY + " must be plain or vector, not " + name);
        };
    return name.isEmpty() && VectorModule.MAY_LOAD ? new PlainUntilBeaten(first) : work -> first;
  }

  private void beginTrial() {
    if (trialBegun.compareAndSet(false, true)) {
      background.execute(this::runTrial);
    }
  }

  private void runTrial() {
    try {
      vectorWon = vector.get().filter(kernel -> beats.test(kernel, plain.get())).isPresent();
    } catch (LinkageError | RuntimeException incubatingApiChanged) {
      // The plain kernel stays.
    }
  }

  private static IllegalArgumentException noVectorKernel() {
    return new IllegalArgumentException(
        "the vector kernel cannot load: run java with --add-modules " + VectorModule.NAME);
  }

  private static Executor inThread(String name) {
    return trial -> {
      Thread thread = new Thread(trial, name);
      thread.setDaemon(true);
      thread.start();
    };
  }

  /** The kernel of one code. The work of all codes together counts towards the trial. */
  private final class PlainUntilBeaten implements LongFunction<K> {
    private K kernel;
    private boolean moved;

    PlainUntilBeaten(K first) {
      kernel = first;
    }

    @Override
    public K apply(long work) {
      if (!trialBegun.get() && workBeforeTrial.addAndGet(-work) <= 0) {
        beginTrial();
      }
      if (!moved && vectorWon) {
        kernel = vector.get().orElse(kernel);
        moved = true;
      }
      return kernel;
    }
  }
}
