/* Table look-ups: a CRC, a substitution cipher, and the match finder of a compressor. */
#include "common.h"

#define SIZE 65536
static uint32_t crc_table[256], boxes[4][256];
static uint8_t data[SIZE + 8];

static uint32_t crc(void) {
  uint32_t sum = ~0u;
  for (int i = 0; i < SIZE; i++) sum = crc_table[(sum ^ data[i]) & 0xff] ^ (sum >> 8);
  return ~sum;
}

static uint32_t encipher(uint32_t left, uint32_t right) {
  for (int round = 0; round < SIZE / 2; round++) {
    uint32_t mixed = ((boxes[0][left >> 24] + boxes[1][(left >> 16) & 0xff]) ^ boxes[2][(left >> 8) & 0xff]) + boxes[3][left & 0xff];
    mixed ^= right, right = left, left = mixed;
  }
  return left;
}

static uint32_t matches(void) {
  static uint16_t last[4096];
  uint32_t total = 0;
  for (int i = 0; i < SIZE - 16; i++) {
    uint32_t word;
    memcpy(&word, data + i, 4);
    uint16_t *slot = &last[word * 2654435761u >> 20];
    int length = 0;
    while (length < 16 && data[*slot + length] == data[i + length]) length++;
    *slot = i, total += length, i += length;
  }
  return total;
}

int main(void) {
  for (uint32_t i = 0; i < 256; i++) {
    crc_table[i] = i;
    for (int bit = 0; bit < 8; bit++) crc_table[i] = (crc_table[i] >> 1) ^ (crc_table[i] & 1 ? 0xedb88320 : 0);
    for (int box = 0; box < 4; box++) boxes[box][i] = random_word();
  }
  for (int i = 0; i < SIZE; i++) data[i] = random_word() % 5;
  uint32_t result = 0;
  for (int round = 0; round < 2000 * SCALE; round++) data[round % SIZE] ^= 1, result += crc() + encipher(result, round) + matches();
  return report(result);
}
