package io.anyorder.protocol.internal.message;

/** Why blocks are being given up, which decides how far their last attempt at decoding goes. */
public enum GiveUpReason {
  /** Their time is up. An attempt that needs a worker is waited for. */
  TIMEOUT,

  /** Their memory is needed now. A proven flow may still repair, but nothing is searched. */
  MEMORY,

  /** The receiver is finishing, so every attempt is made here and now. */
  FINISH
}
