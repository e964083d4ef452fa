let rec join (separator : string) (words : string list) =
  match words with
  | [] -> ""
  | [last] -> last
  | word :: rest -> word ^ separator ^ join separator rest

let rec pad width text =
  if String.length text >= width then text else pad width (" " ^ text)

let quoted text = "\"" ^ text ^ "\"\n"

let () = ["a"; "b"] |> join ", " |> pad 10 |> quoted |> print_endline
