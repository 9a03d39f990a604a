package io.anyorder.fec.internal.kernel;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The incubating module of the Vector API. Naming it on the command line prints a warning, and
 * spoils the start-up cache. So where the JDK's own way to add a module later is open to this code,
 * as the runnable jar's manifest arranges, the module is added when a kernel needs it.
 */
final class VectorModule {
  private static final String NAME = "jdk.incubator.vector";
  private static final String LOADER_PACKAGE = "jdk.internal.module";
  private static final boolean WAS_NAMED = ModuleLayer.boot().findModule(NAME).isPresent();

  /** Before this version, a look-up is no single shuffle, and throws for an index out of range. */
  private static final int FIRST_JAVA = 24;

  /** Why the vector kernel cannot run, or null if it can. */
  static final @Nullable String PROBLEM = findProblem();

  private VectorModule() {}

  static <T> T newKernel(Class<T> kind) {
    try {
      if (!WAS_NAMED) {
        Class.forName(LOADER_PACKAGE + ".Modules")
            .getMethod("loadModule", String.class)
            .invoke(null, NAME);
      }
      Class<?> type = Class.forName(VectorModule.class.getPackageName() + ".VectorKernel");
      return type.asSubclass(kind).getDeclaredConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("the vector kernel cannot load", e);
    }
  }

  /**
   * The width to use. Only AVX-512 VBMI shuffles bytes across more than 128 bits in one
   * instruction. The property lets tests try a width that the processor lacks.
   */
  static int bits(int widest) {
    return Integer.getInteger("anyorder.vector.bits", widest == 512 && hasVbmi() ? 512 : 128);
  }

  private static boolean hasVbmi() {
    try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"), ISO_8859_1)) {
      return lines.anyMatch(line -> line.contains(" avx512vbmi "));
    } catch (IOException notLinux) {
      return false;
    }
  }

  private static @Nullable String findProblem() {
    if (Runtime.version().feature() < FIRST_JAVA) {
      return "the vector kernel needs Java " + FIRST_JAVA + " or later";
    }
    boolean canBeAdded =
        Object.class.getModule().isExported(LOADER_PACKAGE, VectorModule.class.getModule());
    return WAS_NAMED || (canBeAdded && ModuleFinder.ofSystem().find(NAME).isPresent())
        ? null
        : "the vector kernel needs the module " + NAME;
  }
}
