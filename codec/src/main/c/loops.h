/* The loops of a kernel. The file that includes this defines INLINE and TARGET, the type `vector`
 * with load, store, add and zero, and the products. Between LOAD and STORE, a vector of GF(2^16)
 * holds its 32 high bytes and then its 32 low bytes, in an order that split and join agree on. */

/* Several outputs at once share the reading of each input. */
INLINE void multiply_group(size_t count, const uint8_t *matrix, size_t columns,
                           const uint8_t *inputs, uint8_t *outputs, size_t width) {
  for (size_t at = 0; at < width; at += VECTOR) {
    vector sums[4] = {zero(), zero(), zero(), zero()};
    for (size_t column = 0; column < columns; column++) {
      vector input = load(inputs + column * width + at);
#pragma GCC unroll 4
      for (size_t row = 0; row < count; row++) {
        sums[row] = add(sums[row], times8(input, matrix[row * columns + column]));
      }
    }
#pragma GCC unroll 4
    for (size_t row = 0; row < count; row++) store(outputs + row * width + at, sums[row]);
  }
}

TARGET static void multiply(const uint8_t *matrix, size_t rows, size_t columns,
                            const uint8_t *inputs, uint8_t *outputs, size_t width) {
  size_t row = 0;
  for (; row + 4 <= rows; row += 4) {
    multiply_group(4, matrix + row * columns, columns, inputs, outputs + row * width, width);
  }
  for (; row < rows; row++) {
    multiply_group(1, matrix + row * columns, columns, inputs, outputs + row * width, width);
  }
}

INLINE void add_derivative(uint8_t *rows, size_t count, size_t width) {
  for (size_t i = 0; i < count; i++) {
    uint8_t *x = rows + i * width;
    size_t distances[32], terms = 0;
    for (size_t zeros = ~i, bit; i + (bit = zeros & -zeros) < count; zeros ^= bit) {
      distances[terms++] = bit * width;
    }
    for (const uint8_t *end = x + width; x < end; x += VECTOR) {
      vector sum = load(x);
      for (size_t term = 0; term < terms; term++) sum = add(sum, load(x + distances[term]));
      store(x, sum);
    }
  }
}

TARGET static void run(const step *steps, size_t count, uint8_t *rows, size_t width) {
  for (const step *s = steps; s < steps + count; s++) {
    uint8_t *x = rows + s->to * width, *y = rows + s->from * width;
    const uint8_t *end = x + s->count * width;
    const factor16 c = factor_of(s->constant);
#define EACH_VECTOR for (; x < end; x += VECTOR, y += VECTOR)
    switch (s->operation) {
      case CLEAR:
        EACH_VECTOR store(x, zero());
        break;
      case LOAD:
        EACH_VECTOR store(x, times16(split(load(x)), &c));
        break;
      case STORE:
        EACH_VECTOR store(x, join(times16(load(x), &c)));
        break;
      case ADD:
        EACH_VECTOR store(x, add(load(x), load(y)));
        break;
      case ADD_PRODUCT:
        EACH_VECTOR store(x, add(load(x), times16(load(y), &c)));
        break;
      case BUTTERFLIES:
        EACH_VECTOR {
          vector b = load(y), a = add(load(x), times16(b, &c));
          store(x, a);
          store(y, add(b, a));
        }
        break;
      case INVERSE_BUTTERFLIES:
        EACH_VECTOR {
          vector a = load(x), b = add(load(y), a);
          store(y, b);
          store(x, add(a, times16(b, &c)));
        }
        break;
      case ADD_DERIVATIVE:
        add_derivative(x, s->count, width);
    }
  }
}
