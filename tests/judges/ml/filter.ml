let rec filter keep = function
  | [] -> []
  | x :: rest when keep x -> x :: filter keep rest
  | _ :: rest -> filter keep rest

let even n = n mod 2 = 0

let evens = filter even [1; 2; 3; 4]

let words = filter (fun s -> s <> "") ["a"; ""; "b"]
