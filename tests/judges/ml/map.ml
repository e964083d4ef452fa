let rec map f l =
  match l with
  | [] -> []
  | x :: rest -> f x :: map f rest

let doubled = map (fun x -> 2 * x) [1; 2; 3]

let lengths = map String.length ["one"; "three"]

let labels = map string_of_int (doubled @ lengths)
