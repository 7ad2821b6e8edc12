/* What the debugger scenarios work on. `mode` is set by the debugger. */
#include "common.h"

#define NEAR __attribute__((noipa, section(".text.near")))
#define FAR __attribute__((noipa, aligned(4096)))

volatile enum { BUSY, TICKS } mode;

/* One page: busy data, and beside it a word that nothing touches. */
struct { uint32_t busy[256], quiet; } near __attribute__((aligned(4096)));
uint32_t far[4][1024] __attribute__((aligned(4096)));

/* One page too: hot code, and beside it a function that never runs. */
NEAR __attribute__((aligned(4096))) uint32_t hot(uint32_t x) {
  for (int i = 0; i < 256; i++) x = x & 4 ? x * 5 + near.busy[i] : (x >> 1) ^ i;
  near.busy[x & 255] = x;
  return x;
}
NEAR void never(void) { puts("never"); }

#define ELSEWHERE(n) FAR void elsewhere##n(void) { puts(#n); }
ELSEWHERE(0) ELSEWHERE(1) ELSEWHERE(2) ELSEWHERE(3) ELSEWHERE(4) ELSEWHERE(5)

FAR uint32_t tick(uint32_t round, uint32_t x) { return x * 3 + round; }
FAR void finished(uint32_t result) { report(result); }

int main(void) {
  uint32_t x = 1;
  if (mode == TICKS) for (uint32_t round = 0; round < 100000; round++) x = tick(round, x);
  else for (uint32_t round = 0; round < 3000000u * SCALE; round++) x = hot(x + round);
  finished(x);
}
