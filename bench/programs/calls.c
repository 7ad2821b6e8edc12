/* Calls through pointers: an expression tree with a method table, and qsort. */
#include "common.h"

typedef struct Node Node;
struct Node {
  uint32_t (*evaluate)(const Node *, uint32_t);
  const Node *left, *right;
  uint32_t value;
};

#define LEFT node->left->evaluate(node->left, x)
#define RIGHT node->right->evaluate(node->right, x)
static uint32_t constant(const Node *node, uint32_t x) { return node->value; }
static uint32_t variable(const Node *node, uint32_t x) { return x; }
static uint32_t sum(const Node *node, uint32_t x) { return LEFT + RIGHT; }
static uint32_t product(const Node *node, uint32_t x) { return LEFT * (RIGHT | 1); }
static uint32_t mix(const Node *node, uint32_t x) { return LEFT ^ (RIGHT >> 3); }

static const Node *grow(int depth) {
  static uint32_t (*const branches[])(const Node *, uint32_t) = {sum, product, mix};
  Node *node = calloc(1, sizeof *node);
  node->value = random_word();
  node->evaluate = depth ? branches[node->value % 3] : node->value & 1 ? constant : variable;
  if (depth) node->left = grow(depth - 1), node->right = grow(depth - 1);
  return node;
}

static int compare(const void *a, const void *b) {
  uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
  return (left > right) - (left < right);
}

int main(void) {
  static uint32_t values[20000];
  const Node *tree = grow(6);
  uint32_t result = 0;
  for (int round = 0; round < 20 * SCALE; round++) {
    for (int i = 0; i < 20000; i++) values[i] = tree->evaluate(tree, random_word());
    qsort(values, 20000, sizeof *values, compare);
    result = result * 31 + values[round % 20000];
  }
  return report(result);
}
