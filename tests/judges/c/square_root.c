double tolerance = 1.0e-9;

double magnitude(double x) {
    return x < 0.0 ? -x : x;
}

// Newton's method.
double square_root(double x) {
    double guess = x / 2 + 0.5;
    while (magnitude(guess * guess - x) > tolerance)
        guess = (guess + x / guess) / 2.0;
    return guess;
}
