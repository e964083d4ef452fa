int steps(int n) {
    int count = 0;
    while (n != 1) {
        n = n % 2 == 0 ? n / 2 : 3 * n + 1;
        count += 1;
    }
    return count;
}

int slowest(int limit) {
    int best = 1;
    for (int n = 2; n < limit; n++)
        if (steps(n) > steps(best))
            best = n;
    return best;
}
