#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double entry(long i, long j) {
    long denominator = (i + j) * (i + j + 1) / 2 + i + 1;
    return 1.0 / denominator;
}

static void multiply(const double *source, double *target, long size) {
    for (long i = 0; i < size; i++) {
        double sum = 0;
        for (long j = 0; j < size; j++) sum += entry(i, j) * source[j];
        target[i] = sum;
    }
}

static void multiply_transposed(const double *source, double *target, long size) {
    for (long i = 0; i < size; i++) {
        double sum = 0;
        for (long j = 0; j < size; j++) sum += entry(j, i) * source[j];
        target[i] = sum;
    }
}

static double spectral_norm(long size) {
    double *u = calloc(size, sizeof *u), *v = calloc(size, sizeof *v), *scratch = calloc(size, sizeof *scratch);
    for (long i = 0; i < size; i++) u[i] = 1;
    for (long round = 0; round < 10; round++) {
        multiply(u, scratch, size);
        multiply_transposed(scratch, v, size);
        multiply(v, scratch, size);
        multiply_transposed(scratch, u, size);
    }
    double uv = 0, vv = 0;
    for (long i = 0; i < size; i++) {
        uv += u[i] * v[i];
        vv += v[i] * v[i];
    }
    return sqrt(uv / vv);
}

int main(void) {
    printf("%.9f\n", spectral_norm(1800));
}
