package io.anyorder.receiver.internal.files;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * The time and the threads that a {@link FolderStore} runs on.
 *
 * @param clock monotonic, in nanoseconds
 * @param commits runs the committer in the background
 * @param syncs runs many waits for the disk at once
 * @param checks runs the checks of mirrors' copies, one at a time
 */
public record FolderRuntime(LongSupplier clock, Executor commits, Executor syncs, Executor checks) {
  /** Syncs that wait together can share a commit of the file system's journal. */
  private static final int SYNC_THREADS = 16;

  static FolderRuntime ofSystem() {
    return new FolderRuntime(
        System::nanoTime,
        pool(1, "anyorder-commit"),
        pool(SYNC_THREADS, "anyorder-sync"),
        pool(1, "anyorder-mirror"));
  }

  /** The pool needs no closing, since its threads end when they are idle. */
  private static Executor pool(int threads, String name) {
    var pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            5,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            new DefaultThreadFactory(name, true));
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }
}
