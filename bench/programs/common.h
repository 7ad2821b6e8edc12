#pragma once
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Multiplies the length of every program. */
#ifndef SCALE
#define SCALE 1
#endif

static uint32_t random_state = 2463534242u;

static inline uint32_t random_word(void) {
  random_state ^= random_state << 13;
  random_state ^= random_state >> 17;
  return random_state ^= random_state << 5;
}

static inline int report(uint32_t result) {
  printf("result %08lx\n", (unsigned long)result);
  return 0;
}
