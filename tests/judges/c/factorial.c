int factorial(int n) {
    if (n <= 1)
        return 1;
    return n * factorial(n - 1);
}

int choose(int n, int k) {
    int result = 1;
    for (int i = 1; i <= k; i++)
        result = result * (n - k + i) / i;
    return result;
}
