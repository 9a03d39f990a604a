package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.internal.socket.Addresses;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AdaptingTransferTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void reportsComeBackUnlessTheReceiverIsSilent(boolean silent) throws Exception {
    byte[] input = Call.randomBytes(1_500_000, 1);
    Path report = folder.resolve("report");
    Impairments link = Impairments.builder().loss(0.01).build();
    try (Call receiver = Call.receive(silent ? "--once --silent" : "--once");
        LossyProxy proxy =
            LossyProxy.builder().impairments(link).seed(1).start(receiver.socketAddress())) {
      Call.reading(
              input,
              "send --adapt --rate 30M --report %s --to %s",
              report,
              Addresses.format(proxy.localAddress()))
          .endsWith(0);
      assertThat(receiver.endsWith(0).out()).isEqualTo(input);
      assertThat(proxy.backward().received() == 0).isEqualTo(silent);
      assertThat(Call.reported(report, "reports_received") == 0).isEqualTo(silent);
    }
  }

  @ParameterizedTest
  @CsvSource({"--adapt --code golay, --code", "--loss 20% --max-overhead 10%, allow 31%"})
  void settingsThatContradictEachOtherAreRefused(String options, String message) throws Exception {
    assertThat(Call.of("send --to 127.0.0.1:9 " + options).endsWith(2).err())
        .hasLineCount(1)
        .contains(message);
  }
}
