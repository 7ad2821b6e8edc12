/* A console over the Debug Communications Channel: one character in each word, and no UART. */
#include <ctype.h>

#define DBGDSCR_TXFULL (1u << 29)
#define DBGDSCR_RXFULL (1u << 30)

static unsigned debug_status(void)
{
    unsigned status;
    __asm__ volatile("mrc p14, 0, %0, c0, c1, 0" : "=r"(status)); /* DBGDSCRint */
    return status;
}

static void put(unsigned word)
{
    while (debug_status() & DBGDSCR_TXFULL)
        ;
    __asm__ volatile("mcr p14, 0, %0, c0, c5, 0; isb" : : "r"(word)); /* DBGDTRTXint */
}

static unsigned get(void)
{
    unsigned word;
    while (!(debug_status() & DBGDSCR_RXFULL))
        ;
    __asm__ volatile("mrc p14, 0, %0, c0, c5, 0; isb" : "=r"(word)); /* DBGDTRRXint */
    return word;
}

static void print(const char *text)
{
    while (*text)
        put(*text++);
}

int main(void)
{
    print("Say something, and end it with a full stop.\n");
    for (unsigned letter; (letter = get()) != '.';)
        put(toupper(letter));
    print("!\n");
    return 0;
}
