package io.anyorder.cli.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Model.UsageMessageSpec;

/** The examples in each command's help. */
final class Examples {
  private static final Map<String, String> BY_COMMAND =
      Map.of(
          "anyorder",
          """
          anyorder demo
          anyorder receive --listen :9000 --out inbox
          anyorder send --to 192.0.2.7:9000 --loss 10% report.pdf
          """,
          "demo",
          """
          anyorder demo
          anyorder demo --loss 15% --seed 2 photo.jpg
          """,
          "send",
          """
          anyorder send --to 192.0.2.7:9000 --loss 10% report.pdf photos
          anyorder send --to 192.0.2.7:9000 --key link.key --watch outbox
          tail -F app.log | anyorder send --to 192.0.2.7:9000 --lines
          """,
          "receive",
          """
          anyorder receive --listen :9000 --key link.key --out inbox
          anyorder receive --listen :9000 --once > backup.tar
          anyorder receive --listen :9000 --udp-out 127.0.0.1:514
          """,
          "proxy",
          """
          anyorder proxy --listen 127.0.0.1:9001 --to 127.0.0.1:9000 --loss 10%
          """,
          "plan",
          """
          anyorder plan --loss 10%
          anyorder plan --loss 2% --burst 4 --rate 20M --latency 200ms
          """,
          "keygen",
          """
          anyorder keygen link.key
          """,
          "code",
          """
          anyorder code info check:q=256,l=64,h=2
          echo 5 | anyorder code encode hamming | anyorder code decode hamming
          """);

  private Examples() {}

  /** Puts them at the top of the footer of {@code command} and of each command below it. */
  static void addTo(CommandLine command) {
    command.getSubcommands().values().forEach(Examples::addTo);
    List<String> footer = new ArrayList<>(List.of("", "Examples:"));
    BY_COMMAND
        .getOrDefault(command.getCommandName(), "")
        .lines()
        .forEach(line -> footer.add("  " + line.replace("%", "%%")));
    UsageMessageSpec usage = command.getCommandSpec().usageMessage();
    footer.addAll(List.of(usage.footer()));
    usage.footer(footer.toArray(String[]::new));
  }
}
