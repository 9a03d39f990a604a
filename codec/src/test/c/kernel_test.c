/* Compares every kernel that this processor can run with the definition of each operation, on
 * seeded sizes and alignments. Each buffer is exactly as long as it must be, for the sanitizers. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

#define REQUIRE(condition) \
  ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

static int below(int limit) { return rand() % limit; }
static int padded(int size) { return (size + VECTOR - 1) / VECTOR * VECTOR; }

static unsigned product(unsigned a, unsigned b, unsigned polynomial, int bits) {
  unsigned sum = 0;
  for (int bit = bits - 1; bit >= 0; bit--) {
    sum = sum << 1 ^ (sum >> (bits - 1) ? polynomial : 0) ^ (b >> bit & 1 ? a : 0);
  }
  return sum;
}

static uint8_t *random_bytes(int size) {
  uint8_t *bytes = malloc(size);
  for (int i = 0; i < size; i++) bytes[i] = (uint8_t)rand();
  return bytes;
}

static void test_multiply(const kernel *k) {
  int rows = below(11), columns = 1 + below(40), width = VECTOR * (1 + below(5));
  int shift = 4 * below(16), size = padded(rows * columns) + (rows + columns) * width;
  uint8_t *memory = random_bytes(shift + size), *matrix = memory + shift;
  uint8_t *inputs = matrix + padded(rows * columns);
  REQUIRE(!checked_multiply(k, matrix, size - 1, rows, columns, width));
  REQUIRE(!checked_multiply(k, matrix, size, -1, columns, width));
  REQUIRE(!checked_multiply(k, matrix, size, INT32_MAX, INT32_MAX, width));
  REQUIRE(!checked_multiply(k, matrix, size, rows, columns, width - 1));
  REQUIRE(checked_multiply(k, matrix, size, rows, columns, width));
  for (int i = 0; i < rows * width; i++) {
    unsigned sum = 0;
    for (int c = 0; c < columns; c++) {
      sum ^= product(matrix[i / width * columns + c], inputs[c * width + i % width], 0x11D, 8);
    }
    REQUIRE(inputs[columns * width + i] == sum);
  }
  free(memory);
}

static void apply(const step *s, uint8_t *rows, int width) {
  for (uint32_t i = 0; s->operation == ADD_DERIVATIVE && i < s->count * width; i++) {
    for (uint32_t bit = 1, row = i / width; row + bit < s->count; bit *= 2) {
      if (!(row & bit)) rows[s->to * width + i] ^= rows[(s->to + bit) * width + i];
    }
  }
  for (uint32_t i = 0; s->operation != ADD_DERIVATIVE && i < s->count * width; i += 2) {
    uint8_t *to = rows + s->to * width + i, *from = rows + s->from * width + i;
    unsigned x = to[0] << 8 | to[1], y = from[0] << 8 | from[1];
    if (s->operation == INVERSE_BUTTERFLIES) y ^= x;
    x = s->operation == CLEAR    ? 0
        : s->operation <= STORE ? product(x, s->constant, 0x1100B, 16)
        : s->operation == ADD   ? x ^ y
                                : x ^ product(y, s->constant, 0x1100B, 16);
    if (s->operation == BUTTERFLIES) y ^= x;
    from[0] = (uint8_t)(y >> 8), from[1] = (uint8_t)y, to[0] = (uint8_t)(x >> 8), to[1] = (uint8_t)x;
  }
}

static void test_run(const kernel *k) {
  int half = 1 + below(8), rows = 2 * half, steps = 2 + below(12), width = VECTOR * (1 + below(5));
  int shift = 4 * below(16), head = padded(steps * sizeof(step)), size = head + rows * width;
  uint8_t *memory = random_bytes(shift + size), *buffer = memory + shift;
  uint8_t *expected = memcpy(malloc(rows * width), buffer + head, rows * width);
  step *program = (step *)buffer;
  for (int i = 0; i < steps; i++) {
    int count = 1 + below(half), to = below(half - count + 1);
    program[i] = i == 0 || i == steps - 1
                     ? (step){i ? STORE : LOAD, 0, 0, rows, below(1 << 16)}
                     : (step){below(9) ? ADD + below(5) : CLEAR, to, rows - count, count, below(1 << 16)};
    apply(program + i, expected, width);
  }
  REQUIRE(!checked_run(k, buffer, size - 1, steps, rows, width));
  REQUIRE(!checked_run(k, buffer, size, steps, rows - 1, width));
  REQUIRE(checked_run(k, buffer, size, steps, rows, width));
  REQUIRE(memcmp(expected, buffer + head, rows * width) == 0);
  const step wrong[] = {{8, 0, 0, 1, 0}, {ADD, UINT32_MAX, 0, 2, 0}, {ADD, 0, 1, UINT32_MAX, 0},
                        {LOAD, 0, 0, 1, 1 << 16}};
  program[below(steps)] = wrong[below(4)];
  REQUIRE(!checked_run(k, buffer, size, steps, rows, width));
  free(expected);
  free(memory);
}

int main(void) {
  fill_tables();
  REQUIRE(find_kernel(0) && !find_kernel(-1));
  for (int index = 0; find_kernel(index); index++) {
    srand(1);
    for (int i = 0; i < 500; i++) test_multiply(find_kernel(index)), test_run(find_kernel(index));
    printf("kernel %s: passed\n", find_kernel(index)->name);
  }
}
