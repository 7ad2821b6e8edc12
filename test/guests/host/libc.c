/* Uses what newlib gets through semihosting: arguments, the console, files, the heap, time and the exit status. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        printf("[%s]", argv[i]);
    printf("\n%.3f\n", argc / 8.0);

    long sum = 0, number;
    while (scanf("%ld", &number) == 1)
        sum += number;

    FILE *file = fopen("sum.txt", "w+");
    fprintf(file, "sum %ld\n", sum);
    rewind(file);
    char *line = malloc(64 << 20);
    fputs(fgets(line, 80, file), stdout);
    fclose(file);

    file = fopen("../outside.txt", "w");
    fprintf(stderr, "%s\n", file ? "opened" : strerror(errno));
    return time(NULL) > 1000000000 && clock() >= 0 ? 42 : 1;
}
