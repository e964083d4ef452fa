let rec split = function
  | a :: b :: rest ->
    let (left, right) = split rest in
    (a :: left, b :: right)
  | short -> (short, [])

let rec merge a b =
  match (a, b) with
  | ([], l) -> l
  | (l, []) -> l
  | (x :: xs, y :: ys) ->
    if x <= y then x :: merge xs b else y :: merge a ys

let rec sort l =
  if List.length l < 2 then l
  else
    let (left, right) = split l in
    merge (sort left) (sort right)
