let rec total (values : float list) : float =
  match values with
  | [] -> 0.0
  | x :: rest -> x +. total rest

let mean values = total values /. float_of_int (List.length values)

let rec largest = function
  | [] -> failwith "no values"
  | [x] -> x
  | x :: rest -> let y = largest rest in if x > y then x else y

let spread values = largest values -. mean values
