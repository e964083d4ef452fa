int memo[64];

// Each value is computed once.
int fibonacci(int n) {
    if (n < 2) {
        return n;
    }
    if (!memo[n]) {
        memo[n] = fibonacci(n - 1) + fibonacci(n - 2);
    }
    return memo[n];
}
