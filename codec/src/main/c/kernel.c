/* What all instruction sets share: the tables, the choice among them, and the checks. */
#include "kernel.h"

tables products;

static unsigned multiply(unsigned a, unsigned b, unsigned polynomial, unsigned bits) {
  unsigned product = 0;
  for (; b; b >>= 1, a = a << 1 ^ (a >> (bits - 1) ? polynomial : 0)) product ^= b & 1 ? a : 0;
  return product;
}

/* GFNI's layout: byte 7 - i selects the input bits of output bit i. */
static uint64_t bit_matrix(const uint8_t *low_nibble, const uint8_t *high_nibble) {
  uint64_t matrix = 0;
  for (int in = 0; in < 8; in++) {
    uint64_t image = in < 4 ? low_nibble[1 << in] : high_nibble[1 << (in - 4)];
    for (int out = 0; out < 8; out++) matrix |= (image >> out & 1) << (8 * (7 - out) + in);
  }
  return matrix;
}

void fill_tables(void) {
  for (unsigned c = 0; c < 256; c++) {
    for (unsigned i = 0; i < 32; i++) {
      products.nibbles8[c][i / 16][i % 16] = (uint8_t)multiply(i % 16 << i / 16 * 4, c, 0x11D, 8);
    }
    products.bits8[c] = bit_matrix(products.nibbles8[c][0], products.nibbles8[c][1]);
    for (unsigned byte = 0; byte < 2; byte++) {
      /* Look-ups 0 to 3 give the product's high byte from each nibble, and 4 to 7 its low byte. */
      uint8_t(*table)[16] = products.nibbles16[byte][c];
      for (unsigned i = 0; i < 64; i++) {
        unsigned product = multiply(c << 8 * byte, i % 16 << i / 16 * 4, 0x1100B, 16);
        table[i / 16][i % 16] = (uint8_t)(product >> 8);
        table[4 + i / 16][i % 16] = (uint8_t)product;
      }
      for (unsigned i = 0; i < 4; i++) {
        products.bits16[byte][c][i] = bit_matrix(table[2 * i], table[2 * i + 1]);
      }
    }
  }
}

const kernel *find_kernel(int index) {
#if defined(__x86_64__)
  __builtin_cpu_init();
  bool has_gfni = __builtin_cpu_supports("gfni") && __builtin_cpu_supports("avx512bw");
  if (has_gfni && index-- == 0) return &gfni_kernel;
  return index == 0 && __builtin_cpu_supports("avx2") ? &avx2_kernel : NULL;
#else
  return index == 0 ? &neon_kernel : NULL;
#endif
}

/* Returns the first row, or NULL unless that many rows fit behind a head of this size. */
static uint8_t *find_rows(uint8_t *buffer, int64_t capacity, int64_t head, int64_t rows,
                          int32_t width) {
  int64_t start = (head + VECTOR - 1) / VECTOR * VECTOR;
  bool is_valid = buffer && (uintptr_t)buffer % sizeof(uint32_t) == 0 && width > 0 &&
                  width % VECTOR == 0 && start <= capacity && rows <= (capacity - start) / width;
  return is_valid ? buffer + start : NULL;
}

bool checked_multiply(const kernel *k, uint8_t *buffer, int64_t capacity, int32_t rows,
                      int32_t columns, int32_t width) {
  if (!k || rows < 0 || columns < 0) return false;
  uint8_t *inputs =
      find_rows(buffer, capacity, (int64_t)rows * columns, (int64_t)rows + columns, width);
  if (inputs) k->multiply(buffer, rows, columns, inputs, inputs + (size_t)columns * width, width);
  return inputs;
}

bool checked_run(const kernel *k, uint8_t *buffer, int64_t capacity, int32_t steps, int32_t rows,
                 int32_t width) {
  if (!k || steps < 0 || rows < 0) return false;
  uint8_t *first = find_rows(buffer, capacity, steps * (int64_t)sizeof(step), rows, width);
  if (!first) return false;
  const step *program = (const step *)buffer;
  for (const step *s = program; s < program + steps; s++) {
    int64_t highest = s->to > s->from ? s->to : s->from;
    if (s->operation > ADD_DERIVATIVE || s->constant > 0xFFFF || highest + s->count > rows) {
      return false;
    }
  }
  k->run(program, steps, first, width);
  return true;
}
