/* Two cores add to one counter, and only one of them takes the lock. */
#include <stdatomic.h>
#include <stdio.h>

#define PSCI_CPU_ON 0x84000003
#define ROUNDS 100000

volatile unsigned balance;
atomic_flag lock;
volatile int owner = -1; /* The core that holds the lock. */
static atomic_int finished;
static long long second_stack[512];

static void deposit(int core)
{
    while (atomic_flag_test_and_set(&lock))
        ;
    owner = core;
    balance += 1;
    owner = -1;
    atomic_flag_clear(&lock);
}

static void pay_interest(void)
{
    balance += 1;
}

void second_main(void)
{
    for (int round = 0; round < ROUNDS; round++) {
        if (round % 2 == 0)
            deposit(1);
        else
            pay_interest();
    }
    finished = 1;
    for (;;)
        __asm__("wfi");
}

/* PSCI passes on its last argument, here the top of the stack. */
__attribute__((naked)) static void second_entry(void)
{
    __asm__("mov sp, r0; mov lr, #0; b second_main");
}

__attribute__((naked)) static void psci(unsigned function, unsigned core, void (*entry)(void), void *argument)
{
    __asm__("hvc #0; bx lr");
}

int main(void)
{
    psci(PSCI_CPU_ON, 1, second_entry, second_stack + 512);
    for (int round = 0; round < ROUNDS; round++)
        deposit(0);
    while (!finished)
        ;
    printf("balance %u, expected %u\n", balance, 2 * ROUNDS);
    return 0;
}
