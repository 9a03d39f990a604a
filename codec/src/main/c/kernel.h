/* The arithmetic of GF(256) and GF(2^16) on rows of bytes, for one instruction set each. */
#ifndef ANYORDER_KERNEL_H
#define ANYORDER_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Rows are worked on in vectors of this many bytes. */
enum { VECTOR = 64 };

/* The operations of a program, as in RowProgram.java. */
enum { CLEAR, LOAD, STORE, ADD, ADD_PRODUCT, BUTTERFLIES, INVERSE_BUTTERFLIES, ADD_DERIVATIVE };

typedef struct {
  uint32_t operation, to, from, count, constant;
} step;

typedef struct {
  const char *name;
  void (*multiply)(const uint8_t *matrix, size_t rows, size_t columns, const uint8_t *inputs,
                   uint8_t *outputs, size_t width);
  void (*run)(const step *steps, size_t count, uint8_t *rows, size_t width);
} kernel;

/* Multiplication by a constant, as look-ups for each nibble and as 8 by 8 bit matrices. A table for
 * GF(2^16) is linear in its constant, so it is the XOR of those for the constant's two bytes. */
typedef struct {
  uint8_t nibbles8[256][2][16];
  uint8_t nibbles16[2][256][8][16];
  uint64_t bits8[256];
  uint64_t bits16[2][256][4];
} tables;

extern tables products;
extern const kernel avx2_kernel, gfni_kernel, neon_kernel;

void fill_tables(void);

/* The kernels that this processor can run, fastest first, and then NULL. */
const kernel *find_kernel(int index);

/* Both return false, and touch nothing, unless every size and index is within the buffer.
 * The buffer holds the matrix or the steps, padded to a vector, and then the rows. */
bool checked_multiply(const kernel *k, uint8_t *buffer, int64_t capacity, int32_t rows,
                      int32_t columns, int32_t width);
bool checked_run(const kernel *k, uint8_t *buffer, int64_t capacity, int32_t steps, int32_t rows,
                 int32_t width);

#endif
