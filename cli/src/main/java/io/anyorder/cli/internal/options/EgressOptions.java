package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.values.Quantity;
import io.anyorder.service.SendService;
import io.netty.util.NetUtil;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;

/** The options for the source address and traffic class of outgoing packets. */
public final class EgressOptions {
  private static final Pattern CLASS = Pattern.compile("cs([0-7])|af([1-4])([1-3])");

  @Option(
      names = "--from",
      paramLabel = "HOST[:PORT]",
      converter = FromAddress.class,
      description = "Send from this address and port (default: chosen by the system).")
  private @Nullable HostPort from;

  @Option(
      names = "--dscp",
      paramLabel = "CODE",
      converter = Dscp.class,
      description = "Set the DSCP of each packet: 0 to 63, or a name such as EF, AF41 or CS1.")
  private int dscp;

  public void applyTo(SendService.Builder sender) {
    Optional.ofNullable(from).map(HostPort::unresolved).ifPresent(sender::from);
    sender.dscp(dscp);
  }

  /** A {@link HostPort} whose port may be left out. */
  static final class FromAddress implements ITypeConverter<HostPort> {
    @Override
    public HostPort convert(String input) {
      String text = Quantity.trim(input);
      if (NetUtil.isValidIpV6Address(text) && !text.startsWith("[")) {
        return new HostPort(text, 0);
      }
      return HostPort.parse(text.endsWith("]") || !text.contains(":") ? text + ":0" : text);
    }
  }

  /** A number, or a name from RFC 2474, 2597, 3246 or 8622. */
  static final class Dscp implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String input) {
      String text = Quantity.trim(input).toLowerCase(Locale.ROOT);
      Matcher name = CLASS.matcher(text);
      if (name.matches()) {
        return name.group(1) != null
            ? 8 * Integer.parseInt(name.group(1))
            : 8 * Integer.parseInt(name.group(2)) + 2 * Integer.parseInt(name.group(3));
      } else if (text.equals("ef") || text.equals("le")) {
        return text.equals("ef") ? 46 : 1;
      }
      int number =
          text.matches("\\d{1,2}")
              ? Integer.parseInt(text)
              : text.matches("0x\\p{XDigit}{1,2}") ? Integer.decode(text) : -1;
      if (number < 0 || number > 63) {
        throw Quantity.invalid(
            Quantity.trim(input),
            "is not a DSCP: write 0 to 63, or EF, LE, CS0 to CS7, or AF11 to AF43");
      }
      return number;
    }
  }
}
