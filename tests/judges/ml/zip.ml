let rec zip a b =
  match (a, b) with
  | (x :: xs, y :: ys) -> (x, y) :: zip xs ys
  | _ -> []

let rec unzip = function
  | [] -> ([], [])
  | (x, y) :: rest ->
    let (xs, ys) = unzip rest in
    (x :: xs, y :: ys)

let (numbers, flags) = unzip (zip [1; 2] [true; false])
