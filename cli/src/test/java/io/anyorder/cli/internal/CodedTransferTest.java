package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.internal.socket.Addresses;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CodedTransferTest {
  private static final byte[] MESSAGE = "multiset codes for permutation channels".getBytes(UTF_8);

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"runs:q=4,l=16", "check:q=256,l=64,h=2"})
  void aShortMessageCrossesABadLink(String spec) throws Exception {
    Path report = folder.resolve("report");
    Impairments link = Impairments.builder().loss(0.005).duplicate(0.003).reorder(50).build();
    try (Call receiver = Call.receive("--once --code %s --report %s", spec, report);
        LossyProxy proxy =
            LossyProxy.builder().impairments(link).seed(1).start(receiver.socketAddress())) {
      Call.reading(MESSAGE, "send --code %s --to %s", spec, Addresses.format(proxy.localAddress()))
          .endsWith(0);
      assertThat(receiver.endsWith(0).out()).isEqualTo(MESSAGE);
    }
    assertThat(Call.reported(report, "codewords_corrected")).isPositive();
  }

  @Test
  void aMismatchIsNamed() throws Exception {
    try (Call receiver = Call.receive("--code golay")) {
      Call.reading(MESSAGE, "send --loss 0 --code hamming --to %s", receiver.address()).endsWith(0);
      receiver.awaitError(
          "it sends with hamming, and this receiver expects golay; give both ends the same --code");
      assertThat(receiver.out()).isEmpty();
    }
  }
}
