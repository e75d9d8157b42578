#include <stdio.h>
#include <stdlib.h>

typedef struct Node { struct Node *left, *right; } Node;

static Node *build(long depth) {
    Node *tree = malloc(sizeof *tree);
    tree->left = depth > 0 ? build(depth - 1) : NULL;
    tree->right = depth > 0 ? build(depth - 1) : NULL;
    return tree;
}

static long size(const Node *tree) {
    return tree->left ? 1 + size(tree->left) + size(tree->right) : 1;
}

static void release(Node *tree) {
    if (tree->left) {
        release(tree->left);
        release(tree->right);
    }
    free(tree);
}

int main(void) {
    const long deepest = 16;
    Node *lasting = build(deepest);
    for (long levels = 4; levels <= deepest; levels += 4) {
        long nodes = 0;
        for (long i = 0; i < 1L << (deepest - levels + 4); i++) {
            Node *tree = build(levels);
            nodes += size(tree);
            release(tree);
        }
        printf("%ld %ld\n", levels, nodes);
    }
    printf("%ld\n", size(lasting));
}
