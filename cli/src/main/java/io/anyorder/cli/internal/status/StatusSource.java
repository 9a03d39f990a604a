package io.anyorder.cli.internal.status;

import io.anyorder.status.MissingFiles;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What one command shows on its status page. Any thread may call it. */
public interface StatusSource {
  /** A line of the chart of losses at one moment. The value is null while it is unknown. */
  record Share(String name, @Nullable Double value) {}

  /** The command's name. */
  String command();

  Reading read();

  /** The same lines each time. */
  List<Share> shares(Recent lately);

  /**
   * Whether the link is alive, whether anything is missing, and how close a loss is.
   *
   * @param recent the last 15 minutes
   * @param lately the last 15 seconds
   */
  List<Verdict> verdicts(Recent recent, Recent lately);

  /** The rows of all the tables, apart from the events. */
  List<Row> rows();

  /** The channel of flows without a name is empty. */
  default Optional<MissingFiles> missingFiles(String channel) {
    return Optional.empty();
  }
}
