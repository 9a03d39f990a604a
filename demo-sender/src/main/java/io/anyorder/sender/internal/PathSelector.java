package io.anyorder.sender.internal;

/** Chooses the path of each packet. It is called on the event loop. */
interface PathSelector {
  /** The index of the next packet's path. */
  int next();
}
