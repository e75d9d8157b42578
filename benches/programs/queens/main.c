#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    long width;
    bool *columns, *rising, *falling;
} Board;

static long solutions(Board *board, long row) {
    if (row == board->width) return 1;
    long found = 0;
    for (long column = 0; column < board->width; column++) {
        long up = row + column, down = row - column + board->width;
        if (!(board->columns[column] || board->rising[up] || board->falling[down])) {
            board->columns[column] = board->rising[up] = board->falling[down] = true;
            found += solutions(board, row + 1);
            board->columns[column] = board->rising[up] = board->falling[down] = false;
        }
    }
    return found;
}

static Board new_board(long size) {
    return (Board){size, calloc(size, 1), calloc(2 * size, 1), calloc(2 * size, 1)};
}

int main(void) {
    long total = 0;
    for (long round = 0; round < 4; round++) {
        Board board = new_board(12);
        total += solutions(&board, 0);
    }
    printf("%ld\n", total);
}
