let encode l =
  let rec go runs = function
    | [] -> List.rev runs
    | x :: rest ->
      begin match runs with
        | (count, y) :: older when x = y -> go ((count + 1, y) :: older) rest
        | _ -> go ((1, x) :: runs) rest
      end
  in
  go [] l

let rec decode = function
  | [] -> []
  | (0, _) :: rest -> decode rest
  | (count, x) :: rest -> x :: decode ((count - 1, x) :: rest)
