package io.anyorder.cli.internal.command;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.protocol.SharedKey;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Writes a new key file. */
@Command(name = "keygen", description = "Write a new key file, for --key at both ends.")
public final class KeygenCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "FILE", description = "The file to create, readable only by its owner.")
  private Path file;

  @Override
  public Integer call() throws IOException {
    try {
      SharedKey.generate().write(file);
    } catch (FileAlreadyExistsException e) {
      throw Failure.failed(
          file + " exists, and a key is never replaced; remove it or choose another name");
    }
    spec.commandLine()
        .getErr()
        .println("wrote " + file + "; copy it to the other end over a secure channel");
    return 0;
  }
}
