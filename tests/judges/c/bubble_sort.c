void swap(int *a, int *b) {
    int kept = *a;
    *a = *b;
    *b = kept;
}

void bubble_sort(int items[], int count) {
    int moved;
    do {
        moved = 0;
        for (int i = 1; i < count; i++) {
            if (items[i - 1] > items[i]) {
                swap(&items[i - 1], &items[i]);
                moved = 1;
            }
        }
    } while (moved);
}
