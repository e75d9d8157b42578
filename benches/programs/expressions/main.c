#include <stdio.h>
#include <stdlib.h>

typedef struct Formula Formula;
typedef struct {
    double (*at)(const Formula *, double);
    Formula *(*derivative)(const Formula *);
} Methods;
/* Formulas share their parts, so all that one round makes are chained through `older` and freed together. */
struct Formula { const Methods *methods; Formula *left, *right, *older; double amount; };

static const Methods CONSTANT, UNKNOWN, SUM, PRODUCT;
static Formula *newest;

static Formula *make(const Methods *methods, Formula *left, Formula *right, double amount) {
    Formula *made = malloc(sizeof *made);
    *made = (Formula){methods, left, right, newest, amount};
    return newest = made;
}

static void free_all(void) {
    for (Formula *older; newest; newest = older) {
        older = newest->older;
        free(newest);
    }
}

static double at(const Formula *f, double x) { return f->methods->at(f, x); }
static Formula *derivative(const Formula *f) { return f->methods->derivative(f); }
static Formula *constant(double amount) { return make(&CONSTANT, NULL, NULL, amount); }
static Formula *sum(Formula *left, Formula *right) { return make(&SUM, left, right, 0); }
static Formula *product(Formula *left, Formula *right) { return make(&PRODUCT, left, right, 0); }

static double constant_at(const Formula *f, double x) { return f->amount; }
static double unknown_at(const Formula *f, double x) { return x; }
static double sum_at(const Formula *f, double x) { return at(f->left, x) + at(f->right, x); }
static double product_at(const Formula *f, double x) { return at(f->left, x) * at(f->right, x); }
static Formula *constant_derivative(const Formula *f) { return constant(0); }
static Formula *unknown_derivative(const Formula *f) { return constant(1); }
static Formula *sum_derivative(const Formula *f) { return sum(derivative(f->left), derivative(f->right)); }
static Formula *product_derivative(const Formula *f) {
    return sum(product(derivative(f->left), f->right), product(f->left, derivative(f->right)));
}
static const Methods CONSTANT = {constant_at, constant_derivative}, UNKNOWN = {unknown_at, unknown_derivative},
                     SUM = {sum_at, sum_derivative}, PRODUCT = {product_at, product_derivative};

static long seed = 1;
static Formula *random_formula(long depth) {
    seed = seed * 48271 % 2147483647;
    long choice = seed % 4;
    if (depth == 0) return choice < 2 ? constant(choice + 0.5) : make(&UNKNOWN, NULL, NULL, 0);
    Formula *left = random_formula(depth - 1);
    Formula *right = random_formula(depth - 1);
    return choice == 0 ? product(left, right) : sum(left, right);
}

int main(void) {
    long rising = 0;
    for (long round = 0; round < 9000; round++) {
        Formula *slope = derivative(random_formula(7));
        for (long step = -4; step <= 4; step++)
            if (at(slope, step / 2.0) > 0) rising++;
        free_all();
    }
    printf("%ld\n", rising);
}
