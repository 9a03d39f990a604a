package io.anyorder.cli.internal.demo;

import io.anyorder.transport.LinkCounters;

/**
 * The measurements of one transfer.
 *
 * @param overtaken intact datagrams that arrived after one that was sent later
 * @param replies datagrams that the receiver sent
 */
record TransferResult(LinkCounters link, long overtaken, long replies, Copy copy) {}
