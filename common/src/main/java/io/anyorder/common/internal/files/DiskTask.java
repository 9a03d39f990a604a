package io.anyorder.common.internal.files;

import java.io.IOException;

/** Work on files, whose failure its runner deals with. */
public interface DiskTask {
  void run() throws IOException;
}
