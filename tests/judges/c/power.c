double power(double base, int exponent) {
    if (exponent < 0)
        return 1 / power(base, -exponent);
    double result = 1;
    for (; exponent; exponent >>= 1) {
        if (exponent & 1)
            result *= base;
        base *= base;
    }
    return result;
}
