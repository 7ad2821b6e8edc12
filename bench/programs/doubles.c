/* Double precision with fused multiply-add: bodies under gravity, a matrix product, and the maths library. */
#include <math.h>
#include "common.h"

#define BODIES 8
#define N 24
static double position[BODIES][3], velocity[BODIES][3], a[N][N], b[N][N], product[N][N];

static double random_unit(void) { return random_word() / 4294967296.0; }

static void advance(double time) {
  for (int i = 0; i < BODIES; i++) {
    for (int j = 0; j < i; j++) {
      double apart[3], square = 0.01;
      for (int k = 0; k < 3; k++) apart[k] = position[i][k] - position[j][k], square += apart[k] * apart[k];
      double pull = time / (square * sqrt(square));
      for (int k = 0; k < 3; k++) velocity[i][k] -= apart[k] * pull, velocity[j][k] += apart[k] * pull;
    }
  }
  for (int i = 0; i < BODIES; i++)
    for (int k = 0; k < 3; k++) position[i][k] += time * velocity[i][k];
}

int main(void) {
  for (int i = 0; i < BODIES * 3; i++) position[i / 3][i % 3] = random_unit();
  for (int i = 0; i < N * N; i++) a[i / N][i % N] = random_unit(), b[i / N][i % N] = random_unit();
  double total = 0;
  for (int round = 0; round < 6000 * SCALE; round++) {
    for (int step = 0; step < 20; step++) advance(0.001), total += sin(position[0][0]) * exp(-random_unit());
    for (int i = 0; i < N; i++) {
      for (int j = 0; j < N; j++) {
        double sum = 0;
        for (int k = 0; k < N; k++) sum += a[i][k] * b[k][j];
        product[i][j] = sum;
      }
    }
    total += product[round % N][7], a[round % N][3] = random_unit();
  }
  uint32_t words[2];
  memcpy(words, &total, sizeof words);
  return report(words[0] ^ words[1]);
}
