/* Direct recursion: queens on a board, and a search tree. */
#include "common.h"

static uint32_t queens(uint32_t all, uint32_t columns, uint32_t left, uint32_t right) {
  if (columns == all) return 1;
  uint32_t count = 0;
  for (uint32_t open = all & ~(columns | left | right); open; open &= open - 1) {
    uint32_t square = open & -open;
    count += queens(all, columns | square, (left | square) << 1, (right | square) >> 1);
  }
  return count;
}

typedef struct Tree { struct Tree *side[2]; uint32_t key; } Tree;

static Tree *insert(Tree *tree, Tree *leaf) {
  if (!tree) return leaf;
  int side = leaf->key > tree->key;
  tree->side[side] = insert(tree->side[side], leaf);
  return tree;
}

static uint32_t fold(const Tree *tree) { return tree ? (fold(tree->side[0]) * 3 + tree->key) ^ fold(tree->side[1]) : 1; }

int main(void) {
  static Tree leaves[2000];
  uint32_t result = 0;
  for (int round = 0; round < 1400 * SCALE; round++) {
    Tree *tree = NULL;
    for (int i = 0; i < 2000; i++) leaves[i] = (Tree){.key = random_word()}, tree = insert(tree, &leaves[i]);
    result += fold(tree) + queens((1 << (9 + round % 2)) - 1, 0, 0, 0);
  }
  return report(result);
}
