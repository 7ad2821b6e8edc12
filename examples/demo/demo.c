/* Counts primes with the sieve of Eratosthenes, partly in ARM and partly in Thumb, and prints on the UART. */
#include <stdbool.h>

#define LIMIT 1000
#define UART0_DATA (*(volatile unsigned *)0x1c090000)
#define THUMB __attribute__((target("thumb")))

static bool composite[LIMIT];
unsigned largest_prime;

static void print(const char *text)
{
    while (*text)
        UART0_DATA = *text++;
}

static void print_number(unsigned number)
{
    if (number >= 10)
        print_number(number / 10);
    UART0_DATA = '0' + number % 10;
}

THUMB static void found_prime(unsigned prime)
{
    largest_prime = prime;
    for (unsigned multiple = prime * prime; multiple < LIMIT; multiple += prime)
        composite[multiple] = true;
}

unsigned count_primes(void)
{
    unsigned count = 0;
    for (unsigned candidate = 2; candidate < LIMIT; candidate++) {
        if (!composite[candidate]) {
            found_prime(candidate);
            count++;
        }
    }
    return count;
}

int main(void)
{
    print("Hello from a Cortex-A15\n");
    unsigned count = count_primes();
    print_number(count);
    print(" primes below ");
    print_number(LIMIT);
    print("; the largest is ");
    print_number(largest_prime);
    print("\n");
    return 0;
}
