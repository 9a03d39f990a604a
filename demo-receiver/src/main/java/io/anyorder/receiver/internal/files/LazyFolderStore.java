package io.anyorder.receiver.internal.files;

import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.FolderOptions;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.Store;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Opens a channel's folder on the writer's thread, so that a disk's trouble holds up no other
 * channel. Until that works it tries again every second, and the messages wait in their queue.
 */
public final class LazyFolderStore implements Store {
  private final Callable<FolderStore> opener;
  private final ReceiveStatus status;
  private final CountDownLatch stopped = new CountDownLatch(1);
  private @Nullable FolderStore store;

  public LazyFolderStore(
      Path folder, FolderOptions options, ReceiveStatus status, Counters counters) {
    this.status = status;
    opener = () -> new FolderStore(folder, options, status, counters);
  }

  @Override
  public FlowSink open(Origin origin) {
    while (store == null) {
      try {
        store = opener.call();
      } catch (Exception e) {
        String problem = "cannot open its folder: " + Text.reason(e);
        status.base().warn(Problem.OUTPUT, problem + "; the data waits");
        if (isStoppedAfterPause()) {
          throw new UncheckedIOException(new IOException(problem, e));
        }
      }
    }
    return store.open(origin);
  }

  @Override
  public boolean repairsOutages(Content content) {
    return content == Content.FILES;
  }

  @Override
  public boolean work() {
    return store != null && store.work();
  }

  @Override
  public void idle() {
    if (store != null) {
      store.idle();
    }
  }

  @Override
  public void sync() {
    if (store != null) {
      store.sync();
    }
  }

  @Override
  public void stopWaiting() {
    stopped.countDown();
  }

  @Override
  public void close() throws IOException {
    if (store != null) {
      store.close();
    }
  }

  private boolean isStoppedAfterPause() {
    try {
      return stopped.await(1, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      return true;
    }
  }
}
