package io.anyorder.fec.internal.kernel;

import java.util.Optional;

/**
 * The incubating module of the Vector API. Naming it on the command line slows every start and
 * prints a warning. So where the JDK's own way to add a module later is open to this code, as the
 * runnable jar's manifest arranges, it is added only when a kernel needs it.
 */
final class VectorModule {
  static final String NAME = "jdk.incubator.vector";

  private static final String LOADER_PACKAGE = "jdk.internal.module";
  private static final boolean WAS_NAMED = ModuleLayer.boot().findModule(NAME).isPresent();

  /** Whether it is worth asking for. The runtime may still lack it. */
  static final boolean MAY_LOAD =
      WAS_NAMED
          || Object.class.getModule().isExported(LOADER_PACKAGE, VectorModule.class.getModule());

  private VectorModule() {}

  /** Makes an instance of a class in this package that needs the module, if that can be done. */
  static <T> Optional<T> newInstance(String name, Class<T> kind) {
    try {
      if (!WAS_NAMED) {
        Class.forName(LOADER_PACKAGE + ".Modules")
            .getMethod("loadModule", String.class)
            .invoke(null, NAME);
      }
      Class<?> type = Class.forName(VectorModule.class.getPackageName() + "." + name);
      return Optional.of(type.asSubclass(kind).getDeclaredConstructor().newInstance());
    } catch (ReflectiveOperationException | LinkageError absentOrChanged) {
      return Optional.empty();
    }
  }
}
