package io.anyorder.protocol.internal.congestion;

import java.util.stream.Stream;

/** The value of each {@link Constant}. */
@SuppressWarnings("EnumOrdinal") // The ordinal never leaves this class.
public final class Tuning {
  public static final Tuning USUAL =
      new Tuning(Stream.of(Constant.values()).mapToDouble(each -> each.usual).toArray());

  private final double[] values;

  private Tuning(double[] values) {
    this.values = values;
  }

  public Tuning scaling(Constant constant, double factor) {
    double[] scaled = values.clone();
    scaled[constant.ordinal()] *= factor;
    return new Tuning(scaled);
  }

  double of(Constant constant) {
    return values[constant.ordinal()];
  }

  long nanos(Constant millis) {
    return (long) (1e6 * of(millis));
  }
}
