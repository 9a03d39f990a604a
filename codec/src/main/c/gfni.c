/* GFNI with AVX-512: a product is one or two affine transformations. */
#include "kernel.h"
#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("gfni,avx512f,avx512bw")))
#define INLINE TARGET __attribute__((always_inline)) static inline

typedef __m512i vector;
typedef struct {
  vector straight, crossed;
} factor16;

INLINE vector load(const uint8_t *from) { return _mm512_loadu_si512(from); }
INLINE void store(uint8_t *to, vector v) { _mm512_storeu_si512(to, v); }
INLINE vector add(vector a, vector b) { return _mm512_xor_si512(a, b); }
INLINE vector zero(void) { return _mm512_setzero_si512(); }

INLINE vector times8(vector v, uint8_t constant) {
  return _mm512_gf2p8affine_epi64_epi8(v, _mm512_set1_epi64((long long)products.bits8[constant]), 0);
}

INLINE factor16 factor_of(uint32_t constant) {
  vector matrices = _mm512_zextsi256_si512(
      _mm256_xor_si256(_mm256_loadu_si256((const __m256i *)products.bits16[0][constant & 0xFF]),
                       _mm256_loadu_si256((const __m256i *)products.bits16[1][constant >> 8])));
  return (factor16){_mm512_permutexvar_epi64(_mm512_setr_epi64(1, 1, 1, 1, 2, 2, 2, 2), matrices),
                    _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 0, 0, 0, 3, 3, 3, 3), matrices)};
}

INLINE vector times16(vector v, const factor16 *c) {
  return add(_mm512_gf2p8affine_epi64_epi8(v, c->straight, 0),
             _mm512_gf2p8affine_epi64_epi8(_mm512_shuffle_i64x2(v, v, 0x4E), c->crossed, 0));
}

INLINE vector split(vector v) {
  __m128i order = _mm_setr_epi8(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15);
  return _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7),
                                  _mm512_shuffle_epi8(v, _mm512_broadcast_i32x4(order)));
}

INLINE vector join(vector v) {
  __m128i order = _mm_setr_epi8(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
  return _mm512_shuffle_epi8(_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7), v),
                             _mm512_broadcast_i32x4(order));
}

#include "loops.h"
const kernel gfni_kernel = {"gfni", multiply, run};
#endif
