package io.anyorder.cli.internal.status;

import io.anyorder.status.MissingFiles;
import java.util.List;
import java.util.Optional;

/** What one command shows on its status page. Any thread may call it. */
public interface StatusSource {
  /** The command's name. */
  String command();

  Reading read();

  /** Whether the link is alive, whether anything is missing, and how close a loss is. */
  List<Verdict> verdicts(Recent recent);

  /** The rows of all the tables, apart from the events. */
  List<Row> rows();

  /** The channel of flows without a name is empty. */
  default Optional<MissingFiles> missingFiles(String channel) {
    return Optional.empty();
  }
}
