double mean(int *samples, int count) {
    int total = 0;
    for (int *at = samples; at != samples + count; at++)
        total += *at;
    return (double) total / count;
}

double variance(int *samples, int count) {
    double centre = mean(samples, count), total = 0;
    for (int i = 0; i < count; i++)
        total += (samples[i] - centre) * (samples[i] - centre);
    return total / (count - 1);
}

int main() {
    int heights[] = {172, 165, 181, 158};
    return (int) variance(heights, 4);
}
