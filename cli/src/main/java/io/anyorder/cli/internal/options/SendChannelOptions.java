package io.anyorder.cli.internal.options;

import io.anyorder.service.Input;
import java.io.InputStream;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that each channel of {@code send} has, and a sender without channels too. */
public final class SendChannelOptions {
  @Mixin public final InputOptions input = new InputOptions();

  @Option(
      names = "--priority",
      paramLabel = "high|normal|low",
      description = "For a channel: higher goes first, and equals share (default: normal).")
  private Input.Priority priority = Input.Priority.NORMAL;

  @Mixin public final CodingOptions coding = new CodingOptions();

  public Input toInput(InputStream standardInput) {
    return input.toInput(standardInput).priority(priority).link(coding.toLink());
  }
}
