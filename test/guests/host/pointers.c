/* Needs no library, and prints through initialised pointers, so that it shows wrong relocation or byte order. */
static void semihost(int operation, const void *parameter)
{
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = parameter;
#ifdef __thumb__
    __asm__ volatile("svc 0xab" : "+r"(r0) : "r"(r1) : "memory");
#else
    __asm__ volatile("svc 0x123456" : "+r"(r0) : "r"(r1) : "memory");
#endif
}

const char *words[] = {"one ", "two ", "three\n", 0};
const char **next = words;
int exit_block[] = {0x20026, 7};

void run(void)
{
    while (*next)
        semihost(0x04, *next++);
    semihost(0x20, exit_block);
}

/* The stack is 1 MiB above the code. */
__attribute__((naked)) void _start(void)
{
    __asm__("mov r0, pc; bic r0, #7; add r0, #0x100000; mov sp, r0; b run");
}
