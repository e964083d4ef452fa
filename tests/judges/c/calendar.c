int is_leap(int year) {
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

int day_of_year(int year, int month, int day) {
    int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    lengths[1] += is_leap(year);
    while (--month > 0)
        day += lengths[month - 1];
    return day;
}
