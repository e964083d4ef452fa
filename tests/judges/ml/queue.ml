(* A queue is a front list and a reversed back list. *)
let empty () = ([], [])

let push x (front, back) = (front, x :: back)

let rec pop queue =
  match queue with
  | ([], []) -> None
  | ([], back) -> pop (List.rev back, [])
  | (x :: front, back) -> Some (x, (front, back))

let first = empty () |> push 1 |> push 2 |> pop
