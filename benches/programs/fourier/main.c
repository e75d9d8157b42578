#include <math.h>
#include <stdio.h>

#define SIZE 4096

static void swap(double *values, long i, long j) {
    double kept = values[i];
    values[i] = values[j];
    values[j] = kept;
}

static void transform(double *real, double *imaginary, long size, double sign) {
    for (long i = 1, j = 0; i < size; i++) {
        long bit = size / 2;
        for (; j & bit; bit /= 2) j ^= bit;
        j ^= bit;
        if (i < j) {
            swap(real, i, j);
            swap(imaginary, i, j);
        }
    }
    for (long half = 1; half < size; half *= 2) {
        double step_real = cos(sign * M_PI / half), step_imaginary = sin(sign * M_PI / half);
        for (long start = 0; start < size; start += 2 * half) {
            double turn_real = 1, turn_imaginary = 0;
            for (long k = start; k < start + half; k++) {
                double x = real[k + half] * turn_real - imaginary[k + half] * turn_imaginary;
                double y = real[k + half] * turn_imaginary + imaginary[k + half] * turn_real;
                real[k + half] = real[k] - x;
                imaginary[k + half] = imaginary[k] - y;
                real[k] += x;
                imaginary[k] += y;
                double next = turn_real * step_real - turn_imaginary * step_imaginary;
                turn_imaginary = turn_real * step_imaginary + turn_imaginary * step_real;
                turn_real = next;
            }
        }
    }
}

int main(void) {
    static double real[SIZE], imaginary[SIZE];
    for (long i = 0; i < SIZE; i++) real[i] = i * i % 101;
    for (int round = 0; round < 1200; round++) {
        transform(real, imaginary, SIZE, -1);
        transform(real, imaginary, SIZE, 1);
        for (long i = 0; i < SIZE; i++) {
            real[i] /= SIZE;
            imaginary[i] /= SIZE;
        }
    }
    printf("%.3f\n", real[1234]);
}
