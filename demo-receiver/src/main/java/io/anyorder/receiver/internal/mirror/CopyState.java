package io.anyorder.receiver.internal.mirror;

import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a copy stood when it was last checked.
 *
 * @param run the latest run whose changes have come, or 0
 * @param problem why the copy does not equal that run; null if it does
 * @param lacking the files whose contents are nowhere here
 * @param places theirs among the target's files that are not empty, in the order of the names
 * @param listed what a missing list says of the copy
 */
public record CopyState(
    long run,
    @Nullable String problem,
    List<ListedFile> lacking,
    RangeSet places,
    MissingList.Copy listed) {}
