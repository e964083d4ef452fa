(* Greatest common divisor and least common multiple. *)
let rec gcd a b =
  if b = 0 then a
  else gcd b (a mod b)

let lcm a b = a / gcd a b * b

let coprime a b = gcd a b = 1

let answer = lcm 12 18
