/* Square matrices, stored row by row. */
void multiply(double *a, double *b, double *product, int n) {
    for (int row = 0; row < n; row++) {
        for (int column = 0; column < n; column++) {
            double sum = 0.0;
            for (int k = 0; k < n; k++)
                sum += a[row * n + k] * b[k * n + column];
            product[row * n + column] = sum;
        }
    }
}

double trace(double **rows, int n) {
    return n == 0 ? 0.0 : rows[n - 1][n - 1] + trace(rows, n - 1);
}
