/* Echoes the UART of vexpress-a15 in upper case up to a full stop. With WAIT it sleeps until each byte comes. */
#define UART ((volatile unsigned *)0x1c090000)
#define GICD ((volatile unsigned *)0x2c001000)
#define GICC ((volatile unsigned *)0x2c002000)

enum { DR = 0, FR = 6, LCR_H = 11, IMSC = 14, RXFE = 0x10, FEN = 0x10, RXIM = 0x10, UART_INTERRUPT = 37 };

int main(void)
{
    UART[LCR_H] = FEN;
#ifdef WAIT
    GICD[0x100 / 4 + UART_INTERRUPT / 32] = 1u << UART_INTERRUPT % 32;
    GICD[0x800 / 4 + UART_INTERRUPT / 4] = 0x01010101;
    GICD[0] = GICC[0] = 1;
    GICC[1] = 0xff;
    UART[IMSC] = RXIM;
#endif
    UART[DR] = '>';
    for (;;) {
        while (UART[FR] & RXFE) {
#ifdef WAIT
            __asm__("wfi");
#endif
        }
        unsigned byte = UART[DR] & 0xff;
        if (byte == '.')
            return 0;
        if (byte < ' ')
            UART[DR] = '^', byte += '@';
        UART[DR] = byte >= 'a' && byte <= 'z' ? byte - 32 : byte;
    }
}
