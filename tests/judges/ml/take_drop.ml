let rec take n l =
  match l with
  | x :: rest when n > 0 -> x :: take (n - 1) rest
  | _ -> []

let rec drop n l =
  match l with
  | _ :: rest when n > 0 -> drop (n - 1) rest
  | _ -> l

let rotate n l = drop n l @ take n l
let slice low high l = l |> drop low |> take (high - low)
