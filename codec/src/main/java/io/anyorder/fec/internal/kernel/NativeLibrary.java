package io.anyorder.fec.internal.kernel;

import io.anyorder.fec.internal.kernel.RowProgram.Operation;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.SplittableRandom;

/** Loads the C kernels from the jar, once, and checks them against the plain kernels. */
final class NativeLibrary {
  /** The kernels that work here, fastest first. */
  static final List<String> NAMES = new ArrayList<>();

  /** Why there is none. */
  static final String PROBLEM = loadAndCheck();

  /** From this version on, the JVM prints a warning unless native access was enabled. */
  private static final int FIRST_JAVA_THAT_WARNS = 24;

  private NativeLibrary() {}

  private static String loadAndCheck() {
    String arch = System.getProperty("os.arch", "").replace("amd64", "x86_64");
    try (InputStream library =
        NativeLibrary.class.getResourceAsStream("libanyorder-" + arch + ".so")) {
      if (library == null || !System.getProperty("os.name", "").equals("Linux")) {
        return "this jar has no native kernel for this system";
      } else if (Runtime.version().feature() >= FIRST_JAVA_THAT_WARNS
          && !(boolean)
              Module.class
                  .getMethod("isNativeAccessEnabled")
                  .invoke(NativeLibrary.class.getModule())) {
        return "the native kernel needs --enable-native-access on this JVM";
      }
      load(library);
      for (String name; (name = NativeKernel.nameOf(NAMES.size())) != null; NAMES.add(name)) {
        var kernel = new NativeKernel(NAMES.size());
        if (!Arrays.deepEquals(
            exercise(kernel, kernel), exercise(new PlainKernel(), new LongPlainKernel()))) {
          NAMES.clear();
          return "the " + name + " kernel gave wrong results";
        }
      }
      return "this processor lacks AVX2";
    } catch (IOException | ReflectiveOperationException | LinkageError | SecurityException e) {
      return "the native kernel cannot load: " + e.getMessage();
    }
  }

  /** The library goes where Netty puts its own, so one setting serves both. */
  private static void load(InputStream library) throws IOException {
    String folder =
        System.getProperty("io.netty.native.workdir", System.getProperty("java.io.tmpdir"));
    Path file = Files.createTempFile(Path.of(folder), "anyorder-", ".so").toAbsolutePath();
    try {
      Files.write(file, library.readAllBytes());
      System.load(file.toString());
    } finally {
      Files.delete(file);
    }
  }

  /** The results of every operation on fixed rows. */
  private static byte[][] exercise(Kernel kernel, LongKernel longKernel) {
    byte[][] inputs = new byte[2][128];
    Arrays.asList(inputs).forEach(new SplittableRandom(1)::nextBytes);
    byte[][] outputs = new byte[7][128];
    kernel.multiply(inputs[0], 5, 2, inputs, outputs, 128);
    var program = new RowProgram();
    program.add(Operation.LOAD, 0, 0, 2, 0x9A37);
    for (Operation operation : EnumSet.range(Operation.ADD, Operation.INVERSE_BUTTERFLIES)) {
      program.add(operation, 0, 1, 1, 0x51C4 + 0x0123 * program.size());
    }
    program.add(Operation.ADD_DERIVATIVE, 0, 0, 2, 0);
    program.add(Operation.STORE, 0, 0, 2, 0xE8B1);
    longKernel.prepare(program, 2, 128);
    longKernel.put(0, inputs[0], 0, 128);
    longKernel.put(1, inputs[1], 0, 128);
    longKernel.run();
    longKernel.get(0, outputs[5], 0, 128);
    longKernel.get(1, outputs[6], 0, 128);
    return outputs;
  }
}
