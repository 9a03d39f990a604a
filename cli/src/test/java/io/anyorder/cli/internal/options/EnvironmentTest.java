package io.anyorder.cli.internal.options;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

class EnvironmentTest {
  private static final Map<String, String> VARIABLES =
      Map.of(
          "ANYORDER_TO", "a:1, b:2",
          "ANYORDER_UDP_IN", " c:3 ",
          "ANYORDER_ONCE", "Yes",
          "ANYORDER_VERSION", "1.2");

  @Command(name = "run", mixinStandardHelpOptions = true)
  static final class Sample {
    @Option(names = "--to")
    List<String> to;

    @Option(names = "--udp-in")
    String udpIn;

    @Option(names = "--once")
    boolean once;

    @Option(names = "--window")
    Boolean window;
  }

  @Test
  void variablesGiveValuesFlagsAndLists() {
    assertThat(expand(VARIABLES, "run", "--", "--once"))
        .containsExactly("run", "--to=a:1", "--to=b:2", "--udp-in=c:3", "--once", "--", "--once");
  }

  @Test
  void anExplicitOptionWins() {
    String[] args = {"run", "--to", "x:9", "--udp-in=y:9", "--once=false"};
    assertThat(expand(VARIABLES, args)).containsExactly(args);
  }

  @Test
  void emptyAndFalseVariablesAddNothing() {
    assertThat(expand(Map.of("ANYORDER_TO", "", "ANYORDER_ONCE", "0"), "run"))
        .containsExactly("run");
  }

  @Test
  void aVariableTurnsOffAFlagThatMayBeOnByDefault() {
    assertThat(expand(Map.of("ANYORDER_WINDOW", "no"), "run"))
        .containsExactly("run", "--window=false");
  }

  private static List<String> expand(Map<String, String> variables, String... args) {
    var root = new CommandLine(new Sample()).addSubcommand(new Sample());
    return new Environment(variables).addTo(List.of(args), root);
  }
}
