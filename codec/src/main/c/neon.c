/* NEON: a product is the sum of one table look-up for each nibble. */
#include "kernel.h"
#if defined(__aarch64__)
#include <arm_neon.h>

#define TARGET
#define INLINE __attribute__((always_inline)) static inline

typedef struct {
  uint8x16_t a, b, c, d;
} vector;
typedef struct {
  uint8x16_t table[8];
} factor16;

INLINE vector load(const uint8_t *from) {
  return (vector){vld1q_u8(from), vld1q_u8(from + 16), vld1q_u8(from + 32), vld1q_u8(from + 48)};
}

INLINE void store(uint8_t *to, vector v) { vst1q_u8_x4(to, (uint8x16x4_t){{v.a, v.b, v.c, v.d}}); }
INLINE vector add(vector x, vector y) { return (vector){x.a ^ y.a, x.b ^ y.b, x.c ^ y.c, x.d ^ y.d}; }
INLINE vector zero(void) { return (vector){{0}, {0}, {0}, {0}}; }

INLINE uint8x16_t look_up(uint8x16_t bytes, const uint8x16_t *tables) {
  return vqtbl1q_u8(tables[0], bytes & 15) ^ vqtbl1q_u8(tables[1], bytes >> 4);
}

INLINE vector times8(vector v, uint8_t constant) {
  uint8x16_t t[] = {vld1q_u8(products.nibbles8[constant][0]),
                    vld1q_u8(products.nibbles8[constant][1])};
  return (vector){look_up(v.a, t), look_up(v.b, t), look_up(v.c, t), look_up(v.d, t)};
}

INLINE factor16 factor_of(uint32_t constant) {
  factor16 c;
#pragma GCC unroll 8
  for (int i = 0; i < 8; i++) {
    c.table[i] = vld1q_u8(products.nibbles16[0][constant & 0xFF][i]) ^
                 vld1q_u8(products.nibbles16[1][constant >> 8][i]);
  }
  return c;
}

INLINE vector times16(vector v, const factor16 *c) {
  const uint8x16_t *t = c->table;
  return (vector){look_up(v.c, t) ^ look_up(v.a, t + 2), look_up(v.d, t) ^ look_up(v.b, t + 2),
                  look_up(v.c, t + 4) ^ look_up(v.a, t + 6),
                  look_up(v.d, t + 4) ^ look_up(v.b, t + 6)};
}

INLINE vector split(vector v) {
  return (vector){vuzp1q_u8(v.a, v.b), vuzp1q_u8(v.c, v.d), vuzp2q_u8(v.a, v.b), vuzp2q_u8(v.c, v.d)};
}

INLINE vector join(vector v) {
  return (vector){vzip1q_u8(v.a, v.c), vzip2q_u8(v.a, v.c), vzip1q_u8(v.b, v.d), vzip2q_u8(v.b, v.d)};
}

#include "loops.h"
const kernel neon_kernel = {"neon", multiply, run};
#endif
