let rec slow = function
  | 0 -> 0
  | 1 -> 1
  | n -> slow (n - 1) + slow (n - 2)

let rec pair n =
  if n = 0 then (0, 1)
  else
    let (a, b) = pair (n - 1) in
    (b, a + b)

let fast n = fst (pair n)
