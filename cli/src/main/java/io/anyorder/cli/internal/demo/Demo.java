package io.anyorder.cli.internal.demo;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.transport.Impairments;
import java.io.IOException;
import java.nio.file.Path;

/** Sends one file over a bad link, with plain UDP and then with the codec. */
public final class Demo {
  private Demo() {}

  /**
   * Runs both transfers and draws the results.
   *
   * @throws Failure if the codec did not deliver the file exactly
   */
  public static void run(Path file, Impairments link, long seed, Screen screen) throws IOException {
    try (Original original = new Original(file)) {
      var summary = new Summary(screen);
      summary.introduce(original, link, seed);
      String sha256 = original.sha256();
      var recorder = new BlockRecorder();
      TransferResult plain;
      TransferResult coded;
      try {
        plain = PlainTransfer.run(original, link, seed, screen);
        coded = CodedTransfer.run(original, link, seed, recorder, screen);
      } finally {
        screen.endProgress();
      }

      boolean exact = coded.copy().matches(sha256);
      new BlockPicture(screen, exact ? recorder.mostIllustrative() : recorder.mostDamaged())
          .draw(exact);
      if (exact) {
        OutagePicture.draw(original, screen);
      }
      summary.compare(plain, coded, sha256);
      if (!exact) {
        throw Failure.failed("the file did not arrive exact: " + cause(coded, original, sha256));
      }
    }
  }

  private static String cause(TransferResult coded, Original original, String sha256)
      throws IOException {
    if (!original.sha256().equals(sha256)) {
      return "it changed while it was being sent; choose a file that is not being written";
    }
    return Screen.format(
        "%,d bytes missing, %,d wrong; the link did more damage than %d parity packets in a block can repair, so lower --loss",
        coded.copy().missingBytes(), coded.copy().wrongBytes(), CodedTransfer.PARITY);
  }
}
