package io.anyorder.cli.internal.values;

import io.anyorder.transport.internal.socket.Addresses;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/**
 * An address as it was typed, so that a host name can be resolved again.
 *
 * @param host a name or an IP address without brackets; empty for every address of this machine
 */
public record HostPort(String host, int port) {
  private static final Pattern SYNTAX =
      Pattern.compile("(?:\\[([^\\[\\]\\s]+)]|([^:/\\[\\]\\s]*)):(\\d{1,9})");
  public static final int LINK_PORT = 9000;
  static final int MAX_PORT = 65_535;

  /** Parses an address to listen on. The host is optional, and port 0 means any free port. */
  public static HostPort parse(String input) {
    String text = Quantity.trim(input);
    Matcher parts = SYNTAX.matcher(text);
    if (!parts.matches()) {
      throw new TypeConversionException(
          "'" + text + "' is not HOST:PORT: write 127.0.0.1:9000, [::1]:9000 or name:9000");
    }
    String bracketed = parts.group(1);
    if (bracketed != null && !NetUtil.isValidIpV6Address(bracketed)) {
      throw new TypeConversionException("'" + text + "' has brackets, but no IPv6 address in them");
    }
    int port = Integer.parseInt(parts.group(3));
    if (port > MAX_PORT) {
      throw new TypeConversionException("'" + text + "' has a port above " + MAX_PORT);
    }
    return new HostPort(bracketed != null ? bracketed : parts.group(2), port);
  }

  /** The same for an address of the link, where the port may be left out. */
  public static HostPort parse(String input, int usualPort) {
    String text = Quantity.trim(input);
    if (NetUtil.isValidIpV6Address(text) && !text.startsWith("[")) {
      return new HostPort(text, usualPort);
    }
    // A number alone is a port without its colon.
    boolean lacksPort = text.endsWith("]") || !(text.contains(":") || text.matches("\\d*"));
    return parse(lacksPort ? text + ":" + usualPort : text);
  }

  /** Resolves the host. The result's {@code getHostString()} is still the name. */
  public InetSocketAddress resolve() throws UnknownHostException {
    return Addresses.resolved(
        InetSocketAddress.createUnresolved(host.isEmpty() ? Addresses.wildcard() : host, port));
  }

  /** For a service, which resolves the host itself. */
  public InetSocketAddress unresolved() {
    return InetSocketAddress.createUnresolved(host, port);
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
