/* Never ends, in the way that its argument names. */
#include <stdio.h>
#include <string.h>

void crash(void) { *(volatile int *)0x70000010 = 1; }
void doze(void) { for (;;) __asm__("wfi"); }
void chatter(void) { for (;;) puts("all work and no play makes for a long line that fills a pipe in good time"); }

void halt(void)
{
    unsigned dscr;
    __asm__ volatile("mcr p14, 0, %0, c1, c0, 4; isb" : : "r"(0)); /* DBGOSLAR */
    __asm__ volatile("mrc p14, 0, %0, c0, c2, 2" : "=r"(dscr));
    __asm__ volatile("mcr p14, 0, %0, c0, c2, 2; isb; bkpt" : : "r"(dscr | 1 << 14)); /* HDBGen */
}

int main(int argc, char **argv)
{
    puts("started");
    if (!strcmp(argv[1], "crash")) crash();
    if (!strcmp(argv[1], "doze")) doze();
    if (!strcmp(argv[1], "chatter")) chatter();
    if (!strcmp(argv[1], "halt")) halt();
    for (;;) {}
}
