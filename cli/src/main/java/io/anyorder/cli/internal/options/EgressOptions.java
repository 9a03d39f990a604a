package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.values.HostPort;
import io.anyorder.cli.internal.values.Quantity;
import io.anyorder.service.SendService;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;

/** The options for the source address and traffic class of outgoing packets. */
public final class EgressOptions {
  private static final Pattern CLASS = Pattern.compile("cs([0-7])|af([1-4])([1-3])");

  @Option(
      names = "--from",
      paramLabel = "HOST[:PORT]|INTERFACE",
      converter = FromAddress.class,
      description = "Send from this address or interface. Repeat it to bond several uplinks.")
  private List<HostPort> from = new ArrayList<>();

  @Option(
      names = "--standby",
      paramLabel = "ADDRESS|INTERFACE",
      description = "An uplink that carries data only while the receiver answers on no other.")
  private List<String> standby = new ArrayList<>();

  @Option(
      names = "--dscp",
      paramLabel = "CODE",
      converter = Dscp.class,
      description = "Set the DSCP of each packet: 0 to 63, or a name such as EF, AF41 or CS1.")
  private int dscp;

  public void applyTo(SendService.Builder sender) {
    for (HostPort uplink : from) {
      if (isInterface(uplink)) {
        sender.from(uplink.host());
      } else {
        sender.from(uplink.unresolved());
      }
    }
    standby.stream().map(Quantity::trim).forEach(sender::standby);
    sender.dscp(dscp);
  }

  /**
   * Beside other uplinks, an interface may be absent at the start. Alone, it may be a host's name.
   */
  private boolean isInterface(HostPort uplink) {
    try {
      return uplink.port() == 0
          && !uplink.host().isEmpty()
          && !uplink.host().contains(":")
          && (from.size() + standby.size() > 1
              || NetworkInterface.getByName(uplink.host()) != null);
    } catch (SocketException unreadable) {
      return false;
    }
  }

  /** A {@link HostPort} whose port may be left out. */
  static final class FromAddress implements ITypeConverter<HostPort> {
    @Override
    public HostPort convert(String input) {
      return HostPort.parse(input, 0);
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
