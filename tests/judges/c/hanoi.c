void report(int disc, char from, char to);

int moves = 0;

void hanoi(int discs, char from, char to, char via) {
    if (discs == 0) {
        return;
    }
    hanoi(discs - 1, from, via, to);
    report(discs, from, to);
    moves++;
    hanoi(discs - 1, via, to, from);
}
