package io.anyorder.netty;

import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.testkit.SenderSettings;

/** Lends the test kit the constructor that takes the internal settings. */
public final class Codecs {
  private Codecs() {}

  public static MultisetCodec of(SenderSettings sending, ReceiverSettings receiving) {
    return new MultisetCodec(sending.plan(), receiving);
  }
}
