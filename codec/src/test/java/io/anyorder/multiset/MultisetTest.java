package io.anyorder.multiset;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class MultisetTest {
  @Test
  void thePapersFirstExample() {
    List<Multiset> sets =
        List.of(Multiset.of(1, 2), Multiset.of(2, 4), Multiset.of(2, 3, 4), Multiset.of(3, 4, 5));
    List<String> binary = List.of("11000", "01010", "01110", "00111");
    int[][] distances = {{0, 2, 3, 5}, {2, 0, 1, 3}, {3, 1, 0, 2}, {5, 3, 2, 0}};
    for (int i = 0; i < sets.size(); i++) {
      BitSet vector = new BitSet();
      for (int symbol = 1; symbol <= 5; symbol++) {
        vector.set(symbol, binary.get(i).charAt(symbol - 1) == '1');
      }
      assertThat(sets.get(i).toCharacteristicVector(6)).isEqualTo(vector);
      assertThat(Multiset.fromCharacteristicVector(vector)).isEqualTo(sets.get(i));
      assertThat(sets.stream().mapToInt(sets.get(i)::distance).toArray()).isEqualTo(distances[i]);
    }
  }

  @Test
  void thePapersSecondExample() {
    Multiset x = Multiset.of(1, 2, 2, 2, 3);
    Multiset y = Multiset.of(1, 2, 2, 3, 3, 4);
    assertThat(x.intersection(y)).isEqualTo(Multiset.of(1, 2, 2, 3));
    assertThat(x.union(y)).isEqualTo(Multiset.of(1, 2, 2, 2, 3, 3, 4));
    assertThat(x.difference(y)).isEqualTo(Multiset.of(2));
    assertThat(y.difference(x)).isEqualTo(Multiset.of(3, 4));
    assertThat(List.of(x.cardinality(), y.cardinality(), x.distance(y))).containsExactly(5, 6, 3);
  }

  @Test
  void operationsActOnMultiplicities() {
    var random = new SplittableRandom(1);
    for (int round = 0; round < 500; round++) {
      int[] a = random.ints(5, 0, 4).toArray();
      int[] b = random.ints(5, 0, 4).toArray();
      Multiset x = Multiset.fromMultiplicityVector(a);
      Multiset y = Multiset.fromMultiplicityVector(b);
      assertThat(x.toMultiplicityVector(5)).isEqualTo(a);
      int manhattan = 0;
      for (int i = 0; i < 5; i++) {
        assertThat(x.union(y).multiplicity(i)).isEqualTo(Math.max(a[i], b[i]));
        assertThat(x.intersection(y).multiplicity(i)).isEqualTo(Math.min(a[i], b[i]));
        assertThat(x.difference(y).multiplicity(i)).isEqualTo(Math.max(0, a[i] - b[i]));
        manhattan += Math.abs(a[i] - b[i]);
      }
      assertThat(x.distance(y)).isEqualTo(manhattan);
    }
  }

  @Test
  void vectorsRefuseWhatTheyCannotHold() {
    assertThatThrownBy(() -> Multiset.of(1, 1).toCharacteristicVector(2))
        .hasMessageContaining("repeats");
    assertThatThrownBy(() -> Multiset.of(2).toMultiplicityVector(2))
        .hasMessageContaining("outside");
    assertThatThrownBy(() -> Multiset.fromMultiplicityVector(-1)).hasMessageContaining("0 or more");
  }
}
