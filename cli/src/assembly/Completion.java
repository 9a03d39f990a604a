import io.anyorder.cli.internal.Main;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ScopeType;

/** A build step: writes the shell completion script to the file that its argument names. */
final class Completion {
  private Completion() {}

  public static void main(String[] args) throws IOException, ReflectiveOperationException {
    // Main adds its commands at run time, so picocli's own generator would find none.
    Field commands = Main.class.getDeclaredField("COMMANDS");
    commands.setAccessible(true);
    CommandSpec spec = CommandSpec.create().name("anyorder").scopeType(ScopeType.INHERIT);
    var root = new CommandLine(spec.mixinStandardHelpOptions(true));
    ((List<?>) commands.get(null)).forEach(root::addSubcommand);

    Path script = Path.of(args[0]);
    Files.createDirectories(script.getParent());
    Files.writeString(script, AutoComplete.bash("anyorder", root));
  }
}
