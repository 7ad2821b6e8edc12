/* Faults in the way that a debugger has put in `how`. */
enum { NONE, READ, WRITE, JUMP, UNDEFINED } how;
volatile int *nowhere = (volatile int *)0x70000000;
int total;

static void misbehave(int marker)
{
    if (how == READ)
        total = *nowhere;
    if (how == WRITE)
        *nowhere = marker;
    if (how == JUMP)
        ((void (*)(void))nowhere)();
    if (how == UNDEFINED)
        __asm__("udf #1");
}

static void add(int amount)
{
    total += amount;
}

static void count(void)
{
    for (int step = 0; step < 100; step++)
        add(step);
}

int main(void)
{
    count();
    misbehave(42);
    return 0;
}
