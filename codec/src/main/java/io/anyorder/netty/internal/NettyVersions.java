package io.anyorder.netty.internal;

import io.netty.channel.Channel;
import io.netty.util.Version;
import java.util.stream.Collectors;

/** Finds the mixture of Netty 4.1 and 4.2 that a build without Netty's BOM can get. */
public final class NettyVersions {
  /** Classes tell, since a shaded jar may have lost or mixed up Netty's lists of versions. */
  private static final boolean IS_MIXED =
      exists(Channel.class, "IoHandler")
          && !exists(Version.class, "concurrent.ThreadAwareExecutor");

  private NettyVersions() {}

  /** Throws what Netty itself would report only as a missing class. */
  public static void check() {
    if (IS_MIXED) {
      throw new IllegalStateException(
          "the class path mixes Netty 4.1 and 4.2 (%s); import io.netty:netty-bom, so that all of Netty has one version"
              .formatted(
                  Version.identify(Version.class.getClassLoader()).values().stream()
                      .map(each -> each.artifactId() + " " + each.artifactVersion())
                      .sorted()
                      .collect(Collectors.joining(", "))));
    }
  }

  private static boolean exists(Class<?> neighbour, String name) {
    return neighbour.getResource(name.replace('.', '/') + ".class") != null;
  }
}
