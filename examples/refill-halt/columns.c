/*
 * Two functions that miss the cache once for each row of a matrix. To halt on the 100th refill of the second:
 *
 *   arm-none-eabi-gcc -mcpu=cortex-a15 -O1 -g --specs=aprofile-ve.specs columns.c -o columns.elf
 *   gdb-multiarch columns.elf -x refill-halt.gdb -ex 'target remote | a15dbg --stdio columns.elf' \
 *     -ex 'halt-on-refill sum_column 100' -ex continue
 *
 * The start-up code of aprofile-ve.specs turns on the MMU and the caches.
 */
#include <stdio.h>

enum { ROWS = 1024, COLUMNS = 16 }; /* A row is one cache line of 64 bytes. */

int first[ROWS][COLUMNS] __attribute__((aligned(64))) = {{1}};
int second[ROWS][COLUMNS] __attribute__((aligned(64))) = {{2}};

__attribute__((noinline)) int largest_in_column(int (*matrix)[COLUMNS]) {
  int largest = 0;
  for (int row = 0; row < ROWS; row++) largest = matrix[row][0] > largest ? matrix[row][0] : largest;
  return largest;
}

__attribute__((noinline)) int sum_column(int (*matrix)[COLUMNS]) {
  int sum = 0;
  for (int row = 0; row < ROWS; row++) sum += matrix[row][0];
  return sum;
}

int main(void) {
  int largest = largest_in_column(first);
  printf("%d %d\n", largest, sum_column(second));
  return 0;
}
