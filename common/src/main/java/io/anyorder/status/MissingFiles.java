package io.anyorder.status;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Set;
import java.util.stream.Stream;

/** The files that a folder lacks at one moment, from this run and from earlier ones. */
public interface MissingFiles {
  /** What a file was sent from, which decides how it is sent again. */
  enum Origin {
    PATHS,
    DROP_FOLDER,
    MIRROR
  }

  /** Those of the files that have names. */
  Set<Origin> origins();

  /** How many there are. It includes files whose names never came. */
  long count();

  /** The names that are known. They are read lazily, since there may be millions. */
  Stream<SentName> names();

  /** Writes the missing list, with which a sender can send just these files again. */
  void writeList(OutputStream out) throws IOException;
}
