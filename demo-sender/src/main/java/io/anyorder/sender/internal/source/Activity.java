package io.anyorder.sender.internal.source;

import io.anyorder.status.Progress;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a source of files is doing, for other threads to show. */
public final class Activity {
  private volatile @Nullable Progress file;
  private volatile long pass;

  /** The long file that it is reading, if any. */
  public Optional<Progress> file() {
    return Optional.ofNullable(file);
  }

  public void setFile(@Nullable Progress value) {
    file = value;
  }

  /** It counts from 1, and is 0 unless one of several passes is running. */
  public long pass() {
    return pass;
  }

  public void setPass(long value) {
    pass = value;
  }
}
