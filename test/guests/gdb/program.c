/* Something of everything that GDB is asked to do. Two functions have a fixed instruction set. */
#include <stdio.h>

int counter;
int seen = 5;
volatile int spin;
struct { char before, text[37], after; } record;
const char marker[] = "needle in the image";

__attribute__((target("thumb"), noinline)) int in_thumb(int n)
{
    return n * 2 + seen;
}

__attribute__((target("arm"), noinline)) int in_arm(int n)
{
    int result = in_thumb(n + 1);
    return result + 1;
}

double scale(int factor, double value, float offset)
{
    return factor * value + offset;
}

void tick(int i)
{
    counter += i;
}

int main(int argc, char **argv)
{
    int total = in_arm(20);
    total += (int)scale(2, 1.5, 0);
    for (int i = 0; i < 100; i++)
        tick(i);
    record.before = record.after = 1;
    record.text[36] = 'x';
    while (spin)
        counter++;
    printf("total %d, last argument %s\n", total, argc > 1 ? argv[argc - 1] : "none");
    return 3;
}
