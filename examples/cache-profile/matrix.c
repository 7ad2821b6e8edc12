/* Adds up a 1 MiB matrix twice: down its columns, and along its rows. */
#include <stdio.h>

#define SIZE 512

int matrix[SIZE][SIZE];

__attribute__((noipa)) static int sum_by_column(void)
{
    int sum = 0;
    for (int column = 0; column < SIZE; column++)
        for (int row = 0; row < SIZE; row++)
            sum += matrix[row][column];
    return sum;
}

__attribute__((noipa)) static int sum_by_row(void)
{
    int sum = 0;
    for (int row = 0; row < SIZE; row++)
        for (int column = 0; column < SIZE; column++)
            sum += matrix[row][column];
    return sum;
}

int main(void)
{
    for (int index = 0; index < SIZE; index++)
        matrix[index][index] = 1;
    int by_column = sum_by_column();
    int by_row = sum_by_row();
    printf("%d %d\n", by_column, by_row);
    return 0;
}
