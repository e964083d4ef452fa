char composite[1000];

int count_primes(int limit) {
    int count = 0;
    for (int n = 2; n < limit; n++) {
        if (composite[n])
            continue;
        count++;
        for (int multiple = n * n; multiple < limit; multiple += n)
            composite[multiple] = 1;
    }
    return count;
}
