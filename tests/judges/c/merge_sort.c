int spare[1024];

void merge_sort(int *items, int count) {
    if (count < 2) return;
    int half = count / 2;
    merge_sort(items, half);
    merge_sort(items + half, count - half);

    int left = 0, right = half, out = 0;
    while (out < count) {
        if (right == count || (left < half && items[left] <= items[right]))
            spare[out++] = items[left++];
        else
            spare[out++] = items[right++];
    }
    while (out--)
        items[out] = spare[out];
}
