let next n = if n mod 2 = 0 then n / 2 else 3 * n + 1

let rec unfold step seed =
  match step seed with
  | None -> []
  | Some (value, later) -> value :: unfold step later

let path = fun start ->
  unfold (fun n -> if n = 1 then None else Some (n, next n)) start

let steps = List.length (path 27)
