package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.status.Status;

/** What the rounds of one flow of files share. */
public record FileFlow(
    Announcer announcer, FileSender files, Confirmer confirmer, Repeats repeats) {
  public FileFlow(Announcer announcer, FileSender files, Repeats repeats, Status status) {
    this(announcer, files, new Confirmer(announcer, repeats.confirm(), status), repeats);
  }
}
