int checksum(char *bytes, int count) {
    int low = 1, high = 0;
    while (count-- > 0) {
        low = (low + (*bytes++ & 255)) % 65521;
        high += low;
        high %= 65521;
    }
    return high << 15 | low;
}

int of_double(double value) {
    return checksum((char *) &value, 8);
}
