/* For the bare board: cores that race, sleep, interrupt each other, patch code and echo the console. */
#define REG(address) (*(volatile unsigned *)(address))
#define GICD 0xe0001000
#define GICC 0xe0002000
#define UART 0xe1000000
enum { SGI = 1, TIMER = 29, CONSOLE = 32 };

volatile unsigned racy, locked, ticks[4], rounds[4], calls[4], typed, last_key, victim;
volatile unsigned pages[4][4][1024];
volatile unsigned patched[2] = {0xe3a00000, 0xe12fff1e}; /* mov r0, #0; bx lr */

__asm__(".global _start\n"
        "_start: mrc p15, 0, r0, c0, c0, 5\n"
        "  and r0, #3\n"
        "  mov r1, #0x80000\n"
        "  add r1, r1, r0, lsl #13\n"
        "  cps #0x12\n"
        "  add sp, r1, #0x1000\n"
        "  cps #0x13\n"
        "  mov sp, r1\n"
        "  adr r1, vectors\n"
        "  mcr p15, 0, r1, c12, c0, 0\n"
        "  b work\n"
        ".balign 32\n"
        "vectors: .rept 6\n  b .\n  .endr\n"
        "irq_vector: b interrupt\n");

static unsigned core(void)
{
    unsigned id;
    __asm__("mrc p15, 0, %0, c0, c0, 5" : "=r"(id));
    return id & 3;
}

static void set_timer(void)
{
    __asm__ volatile("mcr p15, 0, %0, c14, c2, 0; mcr p15, 0, %1, c14, c2, 1" ::"r"(3000 + 700 * core()), "r"(1));
}

__attribute__((noinline)) void key_pressed(unsigned key)
{
    last_key = key;
    typed = typed * 31 + key;
    REG(UART) = key;
}

__attribute__((interrupt("IRQ"))) void interrupt(void)
{
    unsigned taken = REG(GICC + 0xc);
    if ((taken & 0x3ff) == TIMER) {
        ticks[core()]++;
        set_timer();
    } else if ((taken & 0x3ff) == CONSOLE) {
        key_pressed(REG(UART));
    } else {
        calls[core()]++;
    }
    REG(GICC + 0x10) = taken;
}

__attribute__((noinline)) void round_done(unsigned id, unsigned round)
{
    rounds[id] = round;
    if (id == 2 && round == 5)
        victim = 0xbad;
}

void work(unsigned id)
{
    REG(GICD) = 1;
    REG(GICD + 0x100) = 1 << SGI | 1 << TIMER;
    REG(GICD + 0x104) = 1;
    REG(GICD + 0x820) = 1;
    REG(GICC + 4) = 0xf8;
    REG(GICC) = 1;
    REG(UART + 0x38) = 0x10;
    set_timer();
    __asm__ volatile("cpsie i");
    for (unsigned round = 1;; round++) {
        for (unsigned i = 0; i < 300 + 100 * id; i++) {
            racy = racy * 3 + id + typed;
            pages[id][round % 4][i] = racy;
            __atomic_fetch_add(&locked, 1, __ATOMIC_RELAXED);
        }
        patched[0] = 0xe3a00000 | (racy & 0xff);
        racy += ((unsigned (*)(void))patched)();
        round_done(id, round);
        if (round % 7 == 0)
            REG(GICD + 0xf00) = 1 << 24 | SGI;
        if (round % 4 == 0)
            __asm__ volatile("wfi");
    }
}
