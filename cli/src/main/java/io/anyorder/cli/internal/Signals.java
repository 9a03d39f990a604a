package io.anyorder.cli.internal;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/** Reaches {@code sun.misc.Signal} by reflection, since javac always warns of its direct use. */
final class Signals {
  private Signals() {}

  /**
   * Runs {@code action} on a new thread for each signal of this name, such as TERM. A signal that
   * is ignored, as under nohup, stays so, and one that the JVM does not offer keeps its default.
   */
  static void handle(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      MethodHandle run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(action);
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              MethodHandleProxies.asInterfaceInstance(
                  handler, MethodHandles.dropArguments(run, 0, signal)));
    } catch (ReflectiveOperationException unavailable) {
      // The default ends the process with 128 + signal, which nobody takes for a success.
    }
  }
}
