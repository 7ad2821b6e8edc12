/* Large code: 2,048 different functions, all of them warm and none hot. */
#include "common.h"

static uint32_t state[64];

#define DEFINE(n)                                                         \
  static uint32_t __attribute__((noipa)) function##n(uint32_t x) {        \
    x = x * (2 * n + 1) + state[n % 64];                                  \
    if (x & (0x3f << (n % 23))) x ^= state[(n / 7) % 64] >> (n % 13 + 1); \
    else x += state[x % 64];                                              \
    for (uint32_t i = 0; i < n % 3 + 1; i++) state[(x + i) % 64] += n;    \
    state[(n / 3) % 64] ^= x;                                             \
    return x > n * 0x1234u ? x - n : x + (x << 5);                        \
  }
#define CALL(n) x = function##n(x);
#define TIMES8(F, n) F(n##0) F(n##1) F(n##2) F(n##3) F(n##4) F(n##5) F(n##6) F(n##7)
#define TIMES64(F, n) TIMES8(F, n##0) TIMES8(F, n##1) TIMES8(F, n##2) TIMES8(F, n##3) TIMES8(F, n##4) TIMES8(F, n##5) TIMES8(F, n##6) TIMES8(F, n##7)
#define TIMES512(F, n) TIMES64(F, n##0) TIMES64(F, n##1) TIMES64(F, n##2) TIMES64(F, n##3) TIMES64(F, n##4) TIMES64(F, n##5) TIMES64(F, n##6) TIMES64(F, n##7)
#ifndef ALL
#define ALL(F) TIMES512(F, 1) TIMES512(F, 2) TIMES512(F, 3) TIMES512(F, 4)
#endif

ALL(DEFINE)

int main(void) {
  uint32_t x = 1;
  for (int round = 0; round < 10000 * SCALE; round++) {
    ALL(CALL)
  }
  return report(x);
}
