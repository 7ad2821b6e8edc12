/* Branchy state machines: a tokenizer, and an interpreter of byte code. */
#include "common.h"

static uint32_t tokenize(const char *text) {
  enum { START, NAME, NUMBER, FRACTION, STRING, COMMENT } state = START;
  uint32_t counts = 0;
  for (char c; (c = *text++);) {
    int digit = c >= '0' && c <= '9', letter = c >= 'a' && c <= 'z';
    switch (state) {
      case START: state = letter ? NAME : digit ? NUMBER : c == '"' ? STRING : c == '#' ? COMMENT : START; break;
      case NAME: if (!letter && !digit) state = START, counts += 1; break;
      case NUMBER: if (c == '.') state = FRACTION; else if (!digit) state = START, counts += 3; break;
      case FRACTION: if (!digit) state = START, counts += 7; break;
      case STRING: if (c == '"') state = START, counts *= 3; break;
      case COMMENT: if (c == '\n') state = START, counts ^= 0x55; break;
    }
  }
  return counts;
}

enum { PUSH, LOAD, STORE, ADD, MULTIPLY, SHIFT, AND, DUPLICATE, JUMP_IF_ZERO, JUMP, DECREMENT, STOP };

static uint32_t __attribute__((noipa)) interpret(const uint8_t *code, uint32_t *variables) {
  uint32_t stack[16], *top = stack;
  for (const uint8_t *pc = code;;) {
    switch (*pc++) {
      case PUSH: *++top = *pc++; break;
      case LOAD: *++top = variables[*pc++]; break;
      case STORE: variables[*pc++] = *top--; break;
      case ADD: top--, top[0] += top[1]; break;
      case MULTIPLY: top--, top[0] *= top[1]; break;
      case SHIFT: top--, top[0] >>= top[1]; break;
      case AND: top--, top[0] &= top[1]; break;
      case DUPLICATE: top[1] = top[0], top++; break;
      case JUMP_IF_ZERO: pc = *top-- ? pc + 1 : code + *pc; break;
      case JUMP: pc = code + *pc; break;
      case DECREMENT: variables[*pc++]--; break;
      case STOP: return variables[1];
    }
  }
}

int main(void) {
  static const uint8_t collatz[] = {
      LOAD, 1, DUPLICATE, PUSH, 1, AND, JUMP_IF_ZERO, 14, PUSH, 3, MULTIPLY, PUSH, 1, ADD,
      PUSH, 1, SHIFT, STORE, 1, DECREMENT, 0, LOAD, 0, JUMP_IF_ZERO, 27, JUMP, 0, STOP};
  static const char alphabet[] = "abcdefghijklmnop0123456789    ..\n\n\"#+=";
  static char text[4096];
  uint32_t result = 0;
  for (int i = 0; i < 4095; i++) text[i] = alphabet[random_word() % (sizeof alphabet - 1)];
  for (int round = 0; round < 15000 * SCALE; round++) {
    uint32_t variables[] = {500, random_word()};
    result = result * 5 + tokenize(text + round % 64) + interpret(collatz, variables);
  }
  return report(result);
}
