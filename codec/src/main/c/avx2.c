/* AVX2: a product is the sum of one byte shuffle for each nibble. */
#include "kernel.h"
#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
#define INLINE TARGET __attribute__((always_inline)) static inline

typedef struct {
  __m256i first, second;
} vector;
typedef struct {
  __m256i table[8];
} factor16;

INLINE vector load(const uint8_t *from) {
  const __m256i *halves = (const __m256i *)from;
  return (vector){_mm256_loadu_si256(halves), _mm256_loadu_si256(halves + 1)};
}

INLINE void store(uint8_t *to, vector v) {
  _mm256_storeu_si256((__m256i *)to, v.first);
  _mm256_storeu_si256((__m256i *)to + 1, v.second);
}

INLINE vector add(vector a, vector b) { return (vector){a.first ^ b.first, a.second ^ b.second}; }
INLINE vector zero(void) { return (vector){_mm256_setzero_si256(), _mm256_setzero_si256()}; }

INLINE __m256i table(const uint8_t *entries) {
  return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)entries));
}

INLINE __m256i look_up(__m256i bytes, __m256i low, __m256i high) {
  __m256i mask = _mm256_set1_epi8(15);
  return _mm256_shuffle_epi8(low, bytes & mask) ^
         _mm256_shuffle_epi8(high, _mm256_srli_epi16(bytes, 4) & mask);
}

INLINE vector times8(vector v, uint8_t constant) {
  __m256i low = table(products.nibbles8[constant][0]), high = table(products.nibbles8[constant][1]);
  return (vector){look_up(v.first, low, high), look_up(v.second, low, high)};
}

INLINE factor16 factor_of(uint32_t constant) {
  factor16 c;
#pragma GCC unroll 8
  for (int i = 0; i < 8; i++) {
    c.table[i] = table(products.nibbles16[0][constant & 0xFF][i]) ^
                 table(products.nibbles16[1][constant >> 8][i]);
  }
  return c;
}

INLINE vector times16(vector v, const factor16 *c) {
  const __m256i *t = c->table;
  return (vector){look_up(v.second, t[0], t[1]) ^ look_up(v.first, t[2], t[3]),
                  look_up(v.second, t[4], t[5]) ^ look_up(v.first, t[6], t[7])};
}

INLINE vector split(vector v) {
  __m256i mask = _mm256_set1_epi16(0xFF);
  return (vector){
      _mm256_packus_epi16(v.first & mask, v.second & mask),
      _mm256_packus_epi16(_mm256_srli_epi16(v.first, 8), _mm256_srli_epi16(v.second, 8))};
}

INLINE vector join(vector v) {
  return (vector){_mm256_unpacklo_epi8(v.first, v.second), _mm256_unpackhi_epi8(v.first, v.second)};
}

#include "loops.h"
const kernel avx2_kernel = {"avx2", multiply, run};
#endif
