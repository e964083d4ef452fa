double sin(double angle);

double pi = 3.141592653589793;

/* Simpson's rule; the number of slices is even. */
double area_under_sine(int slices) {
    double width = pi / slices;
    double total = sin(0) + sin(pi);
    for (int i = 1; i < slices; i++) {
        total += (i % 2 ? 4 : 2) * sin(i * width);
    }
    return total * width / 3.0;
}
