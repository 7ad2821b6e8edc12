/* Reads the console and a file, and writes to both. */
#include <stdio.h>
#include <time.h>

char line[32], word[32];
long date;

void finished(void) {}

int main(void)
{
    FILE *in = fopen("in.txt", "r");
    FILE *out = fopen("out.txt", "a");
    puts("name?");
    fgets(line, sizeof line, stdin);
    fscanf(in, "%31s", word);
    date = time(NULL);
    printf("%s %s", word, line);
    fputs(line, out);
    fclose(out);
    finished();
    puts("bye");
    return 0;
}
