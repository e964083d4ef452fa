int count_ones(int word) {
    int ones = 0;
    for (; word != 0; word &= word - 1)
        ones++;
    return ones;
}

int with_bit(int word, int index, int on) {
    return on ? word | 1 << index : word & ~(1 << index);
}

int gray(int n) {
    return n ^ n >> 1;
}
