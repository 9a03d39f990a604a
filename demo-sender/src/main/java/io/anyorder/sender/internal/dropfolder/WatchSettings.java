package io.anyorder.sender.internal.dropfolder;

import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a drop folder is watched.
 *
 * @param settle how long a file must stay unchanged; null to choose by who may be writing it
 * @param ignored matches a name, or a path below the folder
 * @param keepSent how long files stay in {@code .sent}; null for ever
 */
public record WatchSettings(
    Path folder,
    @Nullable Duration settle,
    List<PathMatcher> ignored,
    @Nullable Duration keepSent) {}
