#include <stdio.h>
#include <stdlib.h>

static void multiply(double **a, double **b, double **product, long size) {
    for (long i = 0; i < size; i++)
        for (long k = 0; k < size; k++) {
            double factor = a[i][k];
            for (long j = 0; j < size; j++) product[i][j] += factor * b[k][j];
        }
}

static double **new_matrix(long size, long step) {
    double **rows = malloc(size * sizeof *rows);
    for (long i = 0; i < size; i++) {
        rows[i] = malloc(size * sizeof **rows);
        for (long j = 0; j < size; j++) rows[i][j] = (i + 2 * j) * step % 17 / 8.0;
    }
    return rows;
}

int main(void) {
    const long order = 400;
    double **left = new_matrix(order, 3), **right = new_matrix(order, 5), **result = new_matrix(order, 0);
    for (long round = 0; round < 5; round++) multiply(left, right, result, order);

    double trace = 0;
    for (long i = 0; i < order; i++) trace += result[i][i];
    printf("%.6f\n", trace);
}
