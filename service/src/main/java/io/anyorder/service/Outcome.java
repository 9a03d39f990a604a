package io.anyorder.service;

import io.anyorder.status.Event;
import java.util.List;

/**
 * What became of the files of one call of {@link SendService#send}.
 *
 * @param isComplete whether every file has left this host
 * @param isConfirmed whether the receiver has also said that it has them all
 * @param skipped the files that could not be sent
 */
public record Outcome(boolean isComplete, boolean isConfirmed, List<Event.FileSkipped> skipped) {}
