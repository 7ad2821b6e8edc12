/* The C library: formatting, parsing, searching, copying and allocating. */
#include "common.h"

int main(void) {
  static const char *const names[] = {"breakpoint", "watchpoint", "trace", "counter", "cross trigger"};
  char line[160];
  uint32_t result = 0;
  for (int round = 0; round < 350000 * SCALE; round++) {
    uint32_t word = random_word();
    int length = snprintf(line, sizeof line, "%s %lu at 0x%08lx, %-6d|%.3f", names[word % 5], (unsigned long)word >> 9,
                          (unsigned long)word, round % 1000, (word & 0xffff) / 7.0);
    char *copy = strdup(line);
    result = result * 33 + length + strtoul(strstr(copy, "0x"), NULL, 16) + strlen(strchr(copy, ','));
    result += strcmp(copy, names[round % 5]) > 0;
    memmove(line + 3, line, length);
    result += memcmp(line + 3, copy, length) == 0;
    free(copy);
  }
  return report(result);
}
