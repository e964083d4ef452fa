let rec evaluate coefficients x =
  match coefficients with
  | [] -> 0
  | c :: higher -> c + x * evaluate higher x

let rec add p q =
  match (p, q) with
  | ([], rest) -> rest
  | (rest, []) -> rest
  | (a :: p, b :: q) -> a + b :: add p q

let value = evaluate (add [1; 2] [0; -1; 3]) 10
