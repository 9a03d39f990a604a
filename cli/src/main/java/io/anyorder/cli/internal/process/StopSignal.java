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

/** Lets a command finish its work after a signal, and then exit with its own status. */
public final class StopSignal {
  /** The longest that draining may take, since nobody may be there to send a second signal. */
  private static final Duration DRAIN_TIMEOUT = Duration.ofSeconds(60);

  /** No notice is printed if the command ends within this time. */
  private static final Duration NOTICE_AFTER = Duration.ofMillis(150);

  /** Signals this close count as one: timeout(1) signals its child and then its group. */
  private static final Duration SAME_SIGNAL_WINDOW = Duration.ofMillis(100);

  /** SIGHUP can arrive this long before the terminal is gone. */
  private static final Duration HANGUP_WAIT = Duration.ofSeconds(1);

  /** The longest wait to print a line, since the command may be stuck on standard error. */
  private static final Duration PRINT_TIMEOUT = Duration.ofMillis(500);

  private final CompletableFuture<Void> raised = new CompletableFuture<>();
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
  private final boolean handlesSignals;
  private final boolean errorIsTerminal;
  private Runnable onHangup = this::onSignal;
  private boolean stopping;
  private long stoppingSince;

  /**
   * With {@code handlesSignals}, the operating system's signals trigger the stop, and the process
   * must end through {@link #exit}. Otherwise only {@link #raise} triggers it.
   */
  public StopSignal(boolean handlesSignals, boolean errorIsTerminal) {
    this.handlesSignals = handlesSignals;
    this.errorIsTerminal = errorIsTerminal;
  }

  /**
   * Call before {@link #claim}. Log rotation also sends SIGHUP, so after this call SIGHUP stops the
   * command only if the process has lost its controlling terminal.
   */
  public void ignoreHangupWhileTerminalLasts() {
    onHangup = hasTerminal() ? this::stopIfTerminalCloses : () -> {};
  }

  /**
   * After this call a signal completes the returned future, and the process ends when the command
   * returns. Actions on the future may block. A second signal ends the process at once, as does the
   * first without this call.
   */
  public CompletableFuture<Void> claim() {
    if (handlesSignals) {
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

  private void stopIfTerminalCloses() {
    if (hasTerminal() && endsWithin(HANGUP_WAIT)) {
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
    return System.nanoTime() - stoppingSince > SAME_SIGNAL_WINDOW.toNanos();
  }

  private void drain() {
    raise();
    if (!endsWithin(NOTICE_AFTER)) {
      say("stopping; a second signal or Ctrl-C ends it at once");
      if (!endsWithin(DRAIN_TIMEOUT.minus(NOTICE_AFTER))) {
        abort("gave up draining " + DRAIN_TIMEOUT.toSeconds() + " s after the signal");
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

  private void say(String message) {
    String line = (errorIsTerminal ? "\r\033[K" : "") + "anyorder: " + message;
    CompletableFuture.runAsync(
            () -> System.err.println(line), task -> new Thread(task, "anyorder-notice").start())
        .completeOnTimeout(null, PRINT_TIMEOUT.toNanos(), TimeUnit.NANOSECONDS)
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
   * is ignored, as under nohup, stays ignored, and one that the JVM does not offer keeps its
   * default. Reflection is needed because javac always warns of {@code sun.misc.Signal}.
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
      // The default handler exits with 128 + signal, which is not mistaken for success.
    }
  }
}
