package io.anyorder.transport.internal.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest {
  private final SplittableRandom random = new SplittableRandom(1);

  static boolean isValid(byte[] datagram) {
    return datagram.length >= 4 && Arrays.equals(datagram, sealed(datagram.clone()));
  }

  static byte[] sealed(byte[] datagram) {
    if (datagram.length >= 4) {
      var crc = new CRC32C();
      crc.update(datagram, 0, datagram.length - 4);
      ByteBuffer.wrap(datagram).putInt(datagram.length - 4, (int) crc.getValue());
    }
    return datagram;
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 3, 4, 5, 24, 1232, 65_507})
  void checksumsAreValidExactlyWhenPromised(int length) {
    byte[] original = sealed(new byte[length]);
    for (int i = 0; i < (length > 2000 ? 50 : 1000); i++) {
      for (byte[] wrong :
          new byte[][] {Damage.substitute(original, random), Damage.insertion(original, random)}) {
        assertThat(isValid(wrong)).isTrue();
        assertThat(wrong).isNotEqualTo(original).hasSizeLessThanOrEqualTo(65_507);
      }
      assertThat(isValid(Damage.junk(original, random))).isFalse();
      if (length > 0) {
        byte[] corrupt = Damage.corrupt(original, random);
        assertThat(isValid(corrupt)).isFalse();
        assertThat(corrupt).isNotEqualTo(original).hasSameSizeAs(original);
      }
    }
    assertThat(original).isEqualTo(sealed(new byte[length]));
  }

  @Test
  void substitutionReachesEveryHeaderByteThePayloadAndTheLength() {
    byte[] original = sealed(new byte[1232]);
    var wrong = Stream.generate(() -> Damage.substitute(original, random)).limit(1000).toList();
    assertThat(wrong.stream().map(bytes -> Arrays.mismatch(bytes, original)))
        .containsAll(Stream.iterate(0, at -> at + 1).limit(20).toList())
        .anyMatch(at -> at > 1000 && at < 1228);
    assertThat(wrong.stream().map(bytes -> Integer.compare(bytes.length, 1232))).contains(-1, 0, 1);
  }

  @Test
  void junkIsEmptyTruncatedOrRandom() {
    byte[] original = sealed(new byte[1232]);
    var junk = Stream.generate(() -> Damage.junk(original, random)).limit(100).toList();
    assertThat(junk)
        .anyMatch(bytes -> bytes.length == 0)
        .anyMatch(bytes -> bytes.length > 8 && Arrays.mismatch(bytes, original) == bytes.length)
        .anyMatch(bytes -> bytes.length > 8 && Arrays.mismatch(bytes, original) == 0);
  }
}
