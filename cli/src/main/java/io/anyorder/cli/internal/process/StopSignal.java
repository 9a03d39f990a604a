package io.anyorder.cli.internal.process;

import java.io.FileInputStream;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Lets a command drain on a signal and then end with a status of its own. */
public final class StopSignal {
  /** A stuck command needs a limit, since there may be nobody to send a second signal. */
  private static final Duration GRACE = Duration.ofSeconds(60);

  /** A drain that is over sooner needs no word. */
  private static final Duration NOTICE_AFTER = Duration.ofMillis(150);

  /** The timeout program signals its child and then its group, which makes two. */
  private static final Duration SAME_SIGNAL = Duration.ofMillis(100);

  /** SIGHUP can come a little before the terminal is gone. */
  private static final Duration HANG_UP = Duration.ofSeconds(1);

  /** Ample for one line to a standard error that is not stuck. */
  private static final Duration LAST_WORDS = Duration.ofMillis(500);

  private final CompletableFuture<Void> raised = new CompletableFuture<>();
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
  private final boolean ofProcess;
  private final boolean errorIsTerminal;
  private Runnable onHangup = this::onSignal;
  private boolean stopping;
  private long stoppingSince;

  /**
   * With {@code ofProcess} the operating system triggers it, and the process must end through
   * {@link #exit}. Otherwise only {@link #raise} does.
   */
  public StopSignal(boolean ofProcess, boolean errorIsTerminal) {
    this.ofProcess = ofProcess;
    this.errorIsTerminal = errorIsTerminal;
  }

  /**
   * Call before {@link #claim}. SIGHUP, which log rotation sends too, then stops the command only
   * if the process has a controlling terminal now, and no longer has it then.
   */
  public void ignoreHangupWhileTerminalLasts() {
    onHangup = hasTerminal() ? this::stopIfTerminalGoes : () -> {};
  }

  /**
   * From now on a signal completes the returned future, and the process ends when the command
   * returns. Actions on the future may block. A second signal ends the process at once, as does the
   * first without this call.
   */
  public CompletableFuture<Void> claim() {
    if (ofProcess) {
      handle("INT", this::onSignal);
      handle("TERM", this::onSignal);
      handle("HUP", onHangup);
    }
    return raised;
  }

  public void raise() {
    new Thread(() -> raised.complete(null), "anyorder-stop").start();
  }

  public void exit(int exitStatus) {
    ended.complete(true);
    System.exit(exitStatus);
  }

  private void onSignal() {
    if (beginStopping()) {
      drain();
    } else if (isPastFirstSignal() && !ended.isDone()) {
      abort("ended at once by a second signal; data may be lost");
    }
  }

  private void stopIfTerminalGoes() {
    if (hasTerminal() && endsWithin(HANG_UP)) {
      return;
    }
    if (!hasTerminal() && beginStopping()) {
      drain();
    }
  }

  private synchronized boolean beginStopping() {
    if (stopping) {
      return false;
    }
    stopping = true;
    stoppingSince = System.nanoTime();
    return true;
  }

  private synchronized boolean isPastFirstSignal() {
    return System.nanoTime() - stoppingSince > SAME_SIGNAL.toNanos();
  }

  private void drain() {
    raise();
    if (!endsWithin(NOTICE_AFTER)) {
      say("stopping; a second signal or Ctrl-C ends it at once");
      if (!endsWithin(GRACE.minus(NOTICE_AFTER))) {
        abort("gave up draining " + GRACE.toSeconds() + " s after the signal");
      }
    }
  }

  private boolean endsWithin(Duration time) {
    return ended.copy().completeOnTimeout(false, time.toNanos(), TimeUnit.NANOSECONDS).join();
  }

  private void abort(String reason) {
    say(reason);
    Runtime.getRuntime().halt(Failure.FAILED);
  }

  /** Waits only briefly, since standard error may be what the command is stuck on. */
  private void say(String message) {
    String line = (errorIsTerminal ? "\r\033[K" : "") + "anyorder: " + message;
    CompletableFuture.runAsync(
            () -> System.err.println(line), task -> new Thread(task, "anyorder-notice").start())
        .completeOnTimeout(null, LAST_WORDS.toNanos(), TimeUnit.NANOSECONDS)
        .join();
  }

  private static boolean hasTerminal() {
    try {
      new FileInputStream("/dev/tty").close();
      return true;
    } catch (IOException none) {
      return false;
    }
  }

  /**
   * Runs {@code action} on a new thread for each signal of this name, such as TERM. A signal that
   * is ignored, as under nohup, stays so, and one that the JVM does not offer keeps its default. It
   * uses reflection, since javac always warns of {@code sun.misc.Signal}.
   */
  private static void handle(String name, Runnable action) {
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
