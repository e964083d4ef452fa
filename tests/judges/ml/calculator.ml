(* Evaluates words in postfix order. *)
let step stack word =
  match (word, stack) with
  | ("one", _) -> Some (1 :: stack)
  | ("add", a :: b :: rest) -> Some (a + b :: rest)
  | ("negate", a :: rest) -> Some (-a :: rest)
  | _ -> None

let rec run stack = function
  | [] -> (match stack with [result] -> Some result | _ -> None)
  | word :: rest ->
    match step stack word with
    | Some later -> run later rest
    | None -> None
