let map_option f = function
  | None -> None
  | Some x -> Some (f x)

let bind value f =
  match value with
  | None -> None
  | Some x -> f x

let divide a b = if b = 0 then None else Some (a / b)

let shown = map_option string_of_int (bind (divide 100 5) (divide 60))
