package io.anyorder.cli.internal.values;

import static io.anyorder.cli.internal.values.Quantity.plain;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Parses option values, and rejects ambiguous ones. {@link Duration}, {@link HostPort}, {@link
 * BlockShape}, {@link Path} and plain numbers are converted by type. Any other option names its
 * converter.
 */
public final class Converters {
  private static final String PREFIXES = "kmgt";

  private Converters() {}

  public static void registerWith(CommandLine command) {
    command
        .setExpandAtFiles(false) // A file may be called @name.
        .setCaseInsensitiveEnumValuesAllowed(true)
        .registerConverter(Duration.class, Converters::duration)
        .registerConverter(Path.class, new PathConverter())
        .registerConverter(HostPort.class, HostPort::parse)
        .registerConverter(BlockShape.class, BlockShape::parse)
        .registerConverter(int.class, Converters::smallInteger)
        .registerConverter(Integer.class, Converters::smallInteger)
        .registerConverter(long.class, Converters::integer)
        .registerConverter(Long.class, Converters::integer)
        .registerConverter(double.class, Converters::decimal)
        .registerConverter(Double.class, Converters::decimal);
  }

  /** {@code 5%}, {@code 0.05} or {@code 1e-9}, as a fraction. */
  public static final class Probability implements ITypeConverter<Double> {
    @Override
    public Double convert(String input) {
      Quantity value = Quantity.parse(input, "a probability from 0 to 100%, such as 5% or 0.05");
      BigDecimal number = value.number();
      BigDecimal asPercent = number.movePointLeft(2);
      boolean percent = value.unit().equals("%");
      if (asPercent.compareTo(BigDecimal.ONE) > 0 || !(percent || value.unit().isEmpty())) {
        throw value.malformed();
      }
      if (!percent && number.compareTo(BigDecimal.ONE) == 0) {
        throw value.ambiguous("1% (0.01)", "100%");
      }
      if (!percent && number.compareTo(BigDecimal.ONE) > 0) {
        throw value.ambiguous(plain(number) + "%", plain(asPercent));
      }
      return (percent ? asPercent : number).doubleValue();
    }
  }

  /** Like a {@link Probability}, except that a percentage may be above 100. */
  public static final class Overhead implements ITypeConverter<Double> {
    @Override
    public Double convert(String input) {
      Quantity value = Quantity.parse(input, "a share of the data, such as 20% or 0.2");
      return value.unit().equals("%")
          ? value.number().movePointLeft(2).doubleValue()
          : new Probability().convert(input);
    }
  }

  /** {@code 100M}, {@code 100Mbit}, {@code 100Mbps} or {@code 100Mbit/s}, as bits a second. */
  public static final class Rate implements ITypeConverter<Long> {
    private static final Pattern UNIT = Pattern.compile("([kmgt]?)(?:bps|bits?|(i?b))?(?:/s)?");

    @Override
    public Long convert(String input) {
      Quantity value = Quantity.parse(input, "a rate in bits a second, such as 500k, 100M or 1G");
      Matcher unit = UNIT.matcher(value.unit());
      if (!unit.matches()) {
        throw value.malformed();
      }
      if (unit.group(2) != null || value.text().endsWith("Bps")) {
        String bits = unit.group(1).toUpperCase(Locale.ROOT).replace('K', 'k') + "bit";
        BigDecimal ifBytes = value.number().multiply(BigDecimal.valueOf(Byte.SIZE));
        throw value.ambiguous(plain(value.number()) + bits, plain(ifBytes) + bits + " for bytes");
      }
      return positive(value, factor(unit.group(1), 1000));
    }
  }

  /** A size in bytes: {@code 256MiB} and {@code 256M} count in 1024s, {@code 256MB} in 1000s. */
  public static final class Size implements ITypeConverter<Long> {
    private static final Pattern UNIT = Pattern.compile("b?|([kmgt])(i?b?)");

    @Override
    public Long convert(String input) {
      Quantity value = Quantity.parse(input, "a size, such as 256MiB or 1GB");
      Matcher unit = UNIT.matcher(value.unit());
      if (!unit.matches()) {
        throw value.malformed();
      }
      String prefix = unit.group(1) == null ? "" : unit.group(1);
      return positive(value, factor(prefix, "b".equals(unit.group(2)) ? 1000 : 1024));
    }
  }

  /** A {@link Size}, or 0 for none. */
  public static final class SizeOrZero implements ITypeConverter<Long> {
    @Override
    public Long convert(String input) {
      return Quantity.parse(input, "a size, such as 256MiB or 1GB").number().signum() == 0
          ? 0L
          : new Size().convert(input);
    }
  }

  /** A {@link HostPort} to send to, which needs a host and a real port. */
  public static final class RemoteAddress implements ITypeConverter<HostPort> {
    @Override
    public HostPort convert(String input) {

      return remote(HostPort.parse(input));
    }
  }

  /** The far end of the link, whose port may be left out. */
  public static final class FarEnd implements ITypeConverter<HostPort> {
    @Override
    public HostPort convert(String input) {
      return remote(HostPort.parse(input, HostPort.LINK_PORT));
    }
  }

  /** This end of the link, whose port may be left out. */
  public static final class NearEnd implements ITypeConverter<HostPort> {
    @Override
    public HostPort convert(String input) {
      return HostPort.parse(input, HostPort.LINK_PORT);
    }
  }

  private static HostPort remote(HostPort address) {
    if (address.host().isEmpty()) {
      throw new TypeConversionException(
          "'" + address + "' has no host: for this machine write 127.0.0.1" + address);
    }
    if (address.port() == 0) {
      throw new TypeConversionException(
          "'" + address + "' needs a port from 1 to " + HostPort.MAX_PORT);
    }
    return address;
  }

  /** {@code 20ms}, {@code 1.5s} or {@code 2m}. */
  static Duration duration(String input) {
    Quantity value = Quantity.parse(input, "a duration, such as 20ms, 1.5s or 2m");
    if (value.unit().isEmpty() && value.number().signum() != 0) {
      throw value.ambiguous(plain(value.number()) + "ms", plain(value.number()) + "s");
    }
    TimeUnit unit =
        switch (value.unit()) {
          case "", "ns" -> TimeUnit.NANOSECONDS;
          case "us", "µs", "μs" -> TimeUnit.MICROSECONDS; // The micro sign, and the Greek letter.
          case "ms", "msec" -> TimeUnit.MILLISECONDS;
          case "s", "sec", "secs", "second", "seconds" -> TimeUnit.SECONDS;
          case "m", "min", "mins", "minute", "minutes" -> TimeUnit.MINUTES;
          case "h", "hour", "hours" -> TimeUnit.HOURS;
          case "d", "day", "days" -> TimeUnit.DAYS;
          default -> throw value.malformed();
        };
    return Duration.ofNanos(value.times(unit.toNanos(1)));
  }

  private static long integer(String input) {
    String text = Quantity.trim(input);
    try {
      return Long.parseLong(text);
    } catch (NumberFormatException e) {
      throw Quantity.invalid(text, "is not a whole number");
    }
  }

  private static int smallInteger(String input) {
    long number = integer(input);
    if (number != (int) number) {
      throw Quantity.invalid(Long.toString(number), "is too large");
    }
    return (int) number;
  }

  private static double decimal(String input) {
    Quantity value = Quantity.parse(input, "a number, such as 8 or 2.5");
    if (!value.unit().isEmpty()) {
      throw value.malformed();
    }
    return value.number().doubleValue();
  }

  private static long factor(String prefix, int base) {
    return prefix.isEmpty() ? 1 : (long) Math.pow(base, PREFIXES.indexOf(prefix) + 1);
  }

  private static long positive(Quantity value, long factor) {
    long amount = value.times(factor);
    if (amount == 0) {
      throw Quantity.invalid(value.text(), "must be more than 0");
    }
    return amount;
  }
}
