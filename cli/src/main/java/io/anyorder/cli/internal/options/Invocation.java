package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.process.StopSignal;
import io.anyorder.cli.internal.process.Streams;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ScopeType;

/**
 * The root command, which holds what one call is given. A command finds it as its
 * {@code @ParentCommand}.
 *
 * @param warmsUp whether the JVM is new, so that a command should warm its code up
 */
@Command(
    name = "anyorder",
    description = "Sends data one way over UDP, through loss, reordering and damage.",
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Invocation.Version.class,
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {
      "",
      "Set any option with a variable ANYORDER_<OPTION>, such as ANYORDER_LOSS=5%%.",
      "Exit status: 0 success, 1 data was lost or I/O failed, 2 a usage error."
    })
public record Invocation(
    StopSignal stopSignal, Streams streams, Environment environment, boolean warmsUp) {
  /** Reads the version from the jar's manifest. */
  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Invocation.class.getPackage().getImplementationVersion();
      return new String[] {"anyorder " + Objects.toString(version, "(unpackaged)")};
    }
  }
}
