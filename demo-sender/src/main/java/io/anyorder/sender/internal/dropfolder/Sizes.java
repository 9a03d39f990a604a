package io.anyorder.sender.internal.dropfolder;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.sender.internal.files.OutgoingEntry;
import java.nio.file.Path;

/** The files that a flow takes. With a flow for each size, a small file waits for no large one. */
public enum Sizes {
  /** Also the folders, and what cannot be sent. */
  SMALL,
  /** Also the files that are asked for again. */
  LARGE;

  /** Under half a second at 20 Mbit/s. */
  private static final long MAX_SMALL_BYTES = 1 << 20;

  boolean contain(OutgoingEntry item) {
    return (this == SMALL) == (item.size() <= MAX_SMALL_BYTES);
  }

  Path journalIn(Path dropFolder) {
    return dropFolder.resolve(FileName.JOURNAL_FOLDER + (this == LARGE ? "-large" : ""));
  }
}
