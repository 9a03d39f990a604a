package io.anyorder.cli.internal.options;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.values.Quantity;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.sender.internal.files.Repeats;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;

/** The options for which files {@code send} sends, and how many times. */
public final class RepeatOptions {
  @Option(
      names = "--passes",
      paramLabel = "N|forever",
      converter = Passes.class,
      description = "Send all files this many times (default: 1).")
  private long passes = 1;

  @Option(
      names = "--only",
      paramLabel = "FILE",
      description = "Send only the parts of the PATHs that receive --missing listed in FILE.")
  private @Nullable Path only;

  @Option(
      names = "--confirm",
      description = "Ask the receiver what is missing, and resend until nothing is.")
  private boolean confirm;

  public @Nullable Path only() {
    return only;
  }

  /** The list of {@code --only}, if any. The files of another channel's would not arrive there. */
  public @Nullable MissingList readList(String channel) throws IOException {
    MissingList list = only == null ? null : MissingList.read(only);
    String listed = list == null ? null : list.channel();
    if (listed != null && !listed.equals(channel)) {
      throw Failure.wrongCall(
          listed.isEmpty()
              ? only + " lists files that were sent without a channel"
              : "%s lists files of the channel %s; give it to anyorder resend, or put only beside path in [channel.%2$s]"
                  .formatted(only, Text.printable(listed)));
    }
    return list;
  }

  /** Rejects options that cannot work with this input or these destinations. */
  public Repeats toRepeats(
      boolean hasPaths, boolean watches, boolean isMulticast, boolean compress) {
    if (only != null && !hasPaths) {
      throw Failure.wrongCall(
          watches
              ? "--only needs PATHs; for a drop folder, give the list to anyorder resend"
              : "--only needs the PATHs that were sent the first time");
    } else if ((passes > 1 || confirm) && !hasPaths && !watches) {
      throw Failure.wrongCall(
          (confirm ? "--confirm" : "--passes") + " needs files: PATHs or --watch");
    } else if (passes == Repeats.FOREVER && (watches || confirm)) {
      throw Failure.wrongCall(
          "--passes forever never ends, so it cannot be used with --watch or --confirm");
    } else if (confirm && isMulticast) {
      throw Failure.wrongCall("--confirm needs one receiver; for a group, use --passes");
    }
    return new Repeats(passes, confirm, compress);
  }

  /** A count from 1, or "forever". */
  static final class Passes implements ITypeConverter<Long> {
    @Override
    public Long convert(String input) {
      String text = Quantity.trim(input);
      if (text.equalsIgnoreCase("forever")) {
        return Repeats.FOREVER;
      } else if (!text.matches("0*[1-9]\\d{0,5}")) {
        throw Quantity.invalid(text, "is not a number of passes: write 1 to 999999, or forever");
      }
      return Long.parseLong(text);
    }
  }
}
