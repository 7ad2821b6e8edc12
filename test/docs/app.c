/* The program that the docs call app.c. */
#include <stdio.h>

int main(int argc, char **argv)
{
    for (int index = 0; index < argc; index++)
        puts(argv[index]);
    return 0;
}
