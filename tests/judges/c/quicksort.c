int partition(int *items, int low, int high) {
    int pivot = items[high], edge = low;
    for (int i = low; i <= high; i++) {
        if (items[i] <= pivot) {
            int kept = items[i];
            items[i] = items[edge];
            items[edge++] = kept;
        }
    }
    return edge - 1;
}

void quicksort(int *items, int low, int high) {
    if (low >= high)
        return;
    int middle = partition(items, low, high);
    quicksort(items, low, middle - 1);
    quicksort(items, middle + 1, high);
}
