void insertion_sort(double *values, int count) {
    int i, j;
    for (i = 1; i < count; ++i) {
        double next = values[i];
        for (j = i; j > 0 && values[j - 1] > next; --j)
            values[j] = values[j - 1];
        values[j] = next;
    }
}

double median(double *values, int count) {
    insertion_sort(values, count);
    return count % 2 ? values[count / 2] : (values[count / 2 - 1] + values[count / 2]) / 2;
}
