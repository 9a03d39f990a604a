/* Prints the median MB/s at which ISA-L encodes K+M packets of 1216 bytes. */
#include <isa-l.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { LENGTH = 1216, SAMPLES = 5, MAX_PACKETS = 255 };

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec / 1e9;
}

static int by_value(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
  int k, m;
  if (argc != 2 || sscanf(argv[1], "%d+%d", &k, &m) != 2 || k < 1 || m < 1 || k + m > MAX_PACKETS) {
    return 2;
  }
  unsigned char *packets[MAX_PACKETS];
  unsigned char *matrix = malloc((k + m) * k), *tables = malloc(32 * k * m);
  for (int i = 0; i < k + m; i++) {
    packets[i] = aligned_alloc(64, LENGTH);
    for (int j = 0; j < LENGTH; j++) packets[i][j] = rand();
  }
  gf_gen_cauchy1_matrix(matrix, k + m, k);
  ec_init_tables(k, m, matrix + k * k, tables);

  double speeds[SAMPLES];
  for (int sample = 0; sample < SAMPLES; sample++) {
    double start = seconds(), blocks = 0;
    for (; seconds() - start < 0.2; blocks += 16) {
      for (int i = 0; i < 16; i++) ec_encode_data(LENGTH, k, m, tables, packets, packets + k);
    }
    speeds[sample] = blocks * k * LENGTH / 1e6 / (seconds() - start);
  }
  qsort(speeds, SAMPLES, sizeof *speeds, by_value);
  printf("%.0f\n", speeds[SAMPLES / 2]);
  return 0;
}
