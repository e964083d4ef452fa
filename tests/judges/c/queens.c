int columns[16];

int is_safe(int row, int column) {
    for (int other = 0; other < row; other++) {
        int gap = columns[other] - column;
        if (gap == 0 || gap == row - other || -gap == row - other)
            return 0;
    }
    return 1;
}

int solutions(int row, int size) {
    int found = row == size;
    for (int column = 0; row < size && column < size; column++) {
        if (!is_safe(row, column)) continue;
        columns[row] = column;
        found += solutions(row + 1, size);
    }
    return found;
}
