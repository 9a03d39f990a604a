package io.anyorder.cli.internal;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Lets a command drain on SIGTERM or SIGINT and then end with a status of its own. */
public final class StopSignal {
  /** The JVM ignores further signals while it shuts down, so a stuck command needs a limit. */
  private static final int GRACE_SECONDS = 60;

  private static final int STUCK = -1;

  private final CompletableFuture<Void> raised = new CompletableFuture<>();
  private final CompletableFuture<Integer> status = new CompletableFuture<>();
  private final Thread hook = new Thread(this::awaitCommand, "anyorder-shutdown");
  private volatile boolean claimed;

  /** A signal that only {@link #raise} triggers. */
  StopSignal() {}

  /** A signal that the operating system triggers. The process must end through {@link #exit}. */
  static StopSignal install() {
    var signal = new StopSignal();
    Runtime.getRuntime().addShutdownHook(signal.hook);
    return signal;
  }

  /**
   * From now on a signal completes the returned future, and the process ends when the command
   * returns. Actions on the future may block. Without this call a signal ends the process at once.
   */
  public CompletableFuture<Void> claim() {
    claimed = true;
    return raised;
  }

  void raise() {
    new Thread(() -> raised.complete(null), "anyorder-stop").start();
  }

  void exit(int exitStatus) {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException shuttingDown) {
      status.complete(exitStatus);
      return;
    }
    System.exit(exitStatus);
  }

  private void awaitCommand() {
    if (!claimed) {
      return;
    }
    raise();
    int exitStatus = status.completeOnTimeout(STUCK, GRACE_SECONDS, TimeUnit.SECONDS).join();
    if (exitStatus == STUCK) {
      System.err.println("anyorder: gave up draining " + GRACE_SECONDS + " s after the signal");
      exitStatus = Failure.FAILED;
    }
    System.out.flush();
    Runtime.getRuntime().halt(exitStatus); // The only way to replace the JVM's 128 + signal.
  }
}
