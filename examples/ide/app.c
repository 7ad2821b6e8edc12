/* Looks for ever longer Collatz sequences. It never ends, so there is always something to pause. */
#include <stdio.h>

struct record {
    unsigned start;
    unsigned length;
};

struct record longest;
unsigned tried;

static unsigned sequence_length(unsigned start)
{
    unsigned length = 0;
    for (unsigned long long value = start; value > 1; length++)
        value = value % 2 ? 3 * value + 1 : value / 2;
    return length;
}

int main(void)
{
    puts("Searching");
    for (unsigned start = 2;; start++) {
        unsigned length = sequence_length(start);
        if (length > longest.length) {
            longest = (struct record){start, length};
            printf("%u takes %u steps\n", start, length);
        }
        tried++;
    }
}
