package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.config.Settings;
import io.anyorder.cli.internal.process.StopSignal;
import io.anyorder.cli.internal.process.Streams;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.SharedKey;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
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
    description = "Sends data over UDP, through loss, reordering and damage.",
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
    StopSignal stopSignal,
    Streams streams,
    Settings settings,
    boolean warmsUp,
    Map<Path, SharedKey> keys) {
  public Invocation(StopSignal stopSignal, Streams streams, Settings settings, boolean warmsUp) {
    this(stopSignal, streams, settings, warmsUp, new HashMap<>());
  }

  /** Reads each file once, since it may be a pipe, and the call may be tried again. */
  public SharedKey readKey(Path file) {
    return keys.computeIfAbsent(
        file,
        unused -> {
          try {
            return SharedKey.read(file);
          } catch (IOException e) {
            throw InvalidSettingException.of(
                "key", "cannot read the key %s: %s; make one with keygen", file, Text.reason(e));
          } catch (IllegalArgumentException e) {
            throw InvalidSettingException.of("key", "%s", Text.reason(e));
          }
        });
  }

  /** Reads the version from the jar's manifest. */
  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Invocation.class.getPackage().getImplementationVersion();
      return new String[] {"anyorder " + Objects.toString(version, "(unpackaged)")};
    }
  }
}
