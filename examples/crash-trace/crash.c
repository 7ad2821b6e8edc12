/* A name that is too long overwrites a return address, which leaves no stack to unwind. */
#include <stdio.h>

static const char *const names[] = {"Ada", "Grace", "Wolfeschlegelsteinhausen"};

static void copy(char *to, const char *from)
{
    while ((*to++ = *from++))
        ;
}

static int initial(const char *name)
{
    char buffer[8];
    copy(buffer, name);
    return buffer[0];
}

int main(void)
{
    for (int index = 0; index < 3; index++)
        printf("%c\n", initial(names[index]));
    return 0;
}
