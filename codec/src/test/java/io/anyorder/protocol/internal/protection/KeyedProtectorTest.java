package io.anyorder.protocol.internal.protection;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.wire.Header;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class KeyedProtectorTest {
  @Test
  void aKeyIsRolledBeforeTheCiphersLimit() {
    Aead skipping =
        new Aead(1) {
          @Override
          int encrypt(PacketKey key, byte[] packet, int headerSize, byte[] plain, int length) {
            return headerSize + length + TAG_SIZE;
          }
        };
    var protector =
        new KeyedProtector(SharedKey.generate(), 1, skipping, () -> Instant.ofEpochSecond(1000), 1);
    byte[] packet = new byte[64];
    Map<Long, Integer> packetsByEpoch = new TreeMap<>();
    int blockSize = 65_535;
    for (int block = 0; block < 300; block++) {
      protector.beginBlock(0);
      int length = 0;
      for (int tag = 0; tag < blockSize; tag++) {
        length = protector.protect(packet, Header.DATA_SIZE, packet, 0);
      }
      packetsByEpoch.merge(KeyedOpener.epochOf(packet, length), blockSize, Integer::sum);
    }
    assertThat(packetsByEpoch).containsOnlyKeys(1000L, 1001L, 1002L);
    assertThat(packetsByEpoch.values()).allMatch(packets -> packets <= 1 << 23);
  }
}
