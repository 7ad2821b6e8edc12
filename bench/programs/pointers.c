/* Pointer chasing: a shuffled list over 8 MiB, and a chained hash table. */
#include "common.h"

#define COUNT (1 << 19)
#define BUCKETS 4096
typedef struct Link { struct Link *next, *chain; uint32_t key, hits; } Link;
static Link links[COUNT], *buckets[BUCKETS];

int main(void) {
  for (int i = 0; i < COUNT; i++) links[i] = (Link){.next = &links[i], .key = random_word()};
  for (int i = COUNT - 1; i > 0; i--) {
    Link *other = &links[random_word() % i], *next = other->next;
    other->next = links[i].next, links[i].next = next;
  }
  for (int i = 0; i < 8 * BUCKETS; i++) {
    Link **bucket = &buckets[links[i].key % BUCKETS];
    links[i].chain = *bucket, *bucket = &links[i];
  }
  uint32_t result = 0;
  Link *link = links;
  for (int step = 0; step < 8000000 * SCALE; step++) {
    link = link->next;
    uint32_t key = links[link->key % (8 * BUCKETS)].key;
    Link *found = buckets[key % BUCKETS];
    while (found->key != key) found = found->chain;
    result += found->hits++;
  }
  return report(result);
}
