package io.anyorder.transport.internal.proxy;

/** Watches a link, on the link's thread. It may keep the arrays, but must not change them. */
public interface LinkObserver {
  LinkObserver NONE = (original, fate) -> {};

  /** Called as a datagram enters, with its own fate, and again for each extra made from it. */
  void decided(byte[] original, Fate fate);

  /** Called for each datagram as it leaves the link, with its bytes after any damage. */
  default void departed(byte[] datagram, Fate fate) {}
}
