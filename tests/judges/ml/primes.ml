let is_prime n =
  let rec no_divisor d =
    d * d > n || (n mod d <> 0 && no_divisor (d + 1))
  in
  n >= 2 && no_divisor 2

let rec primes_between low high =
  if low > high then []
  else if is_prime low then low :: primes_between (low + 1) high
  else primes_between (low + 1) high
